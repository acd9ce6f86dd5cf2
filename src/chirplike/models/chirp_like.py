"""The paper's model: p sinusoids plus q quadratics, which sweep from 0 Hz."""

import math

import numpy as np

from chirplike.core.components import Kind
from chirplike.estimate.description import Problem, Proposer
from chirplike.estimate.proposals import best_steady
from chirplike.inputs import limits
from chirplike.models.base import PaperModel

# Up to so many samples a scan takes a tenth of a second. Beyond, it also waits while there are
# evident lines: those that gain several penalties, which no fast sweep's flat spectrum gives.
_QUICK, _LINE = 4096, 4
_MANY_LINES = 8  # a long record with so many is one of tones, and is not scanned at all


class ChirpLike(PaperModel):
    name = "chirp-like"
    kinds = (Kind.SINUSOID, Kind.QUADRATIC)
    nouns = ("sinusoid", "quadratic")
    shown = ("alpha", "beta", "amplitude", "phase")

    def proposer(self, problem: Problem) -> Proposer:
        sampling, terms = problem.sampling, problem.settings.terms
        # No quadratic lies in a band, and past a window's usual limit their scan takes minutes.
        none = sampling.band or problem.settings.q == 0 or sampling.n > limits.MAX_SAMPLES
        last_gain = -math.inf if none else math.inf
        evident = math.inf if sampling.n <= _QUICK else _LINE * sampling.penalty / sampling.count
        lines = 0

        def propose(residuals: np.ndarray) -> tuple[Kind, np.ndarray]:
            # The scan for a quadratic costs n², so it waits until its last gain could win.
            nonlocal last_gain, lines
            total = float(residuals @ residuals) + 1e-300
            steps = [best_steady(residuals[None], sampling, Kind.SINUSOID, terms)]
            share = 1 - steps[0].sse[0] / total
            lines += bool(share >= evident)
            if lines < _MANY_LINES and share < min(last_gain / total, evident):
                steps.append(best_steady(residuals[None], sampling, Kind.QUADRATIC, terms))
                last_gain = total - steps[1].sse[0]
                if last_gain < evident * total < math.inf:  # too dear to try again for nothing
                    last_gain = -math.inf
            best = min(steps, key=lambda step: step.sse[0])
            return Kind(best.kinds[0, 0]), best.rates[0, 0]

        return propose


MODEL = ChirpLike()
