"""The paper's model: p sinusoids plus q quadratics."""

import math

import numpy as np

from chirplike.core import limits
from chirplike.core.component import Component
from chirplike.core.problem import Problem
from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.paper.model import PaperModel
from chirplike.models.select.growth import Proposer
from chirplike.models.select.proposals import best_component

# Up to so many samples a scan takes a tenth of a second. Beyond, it also waits while there are
# evident lines: those that gain several penalties, which no fast sweep's flat spectrum gives.
_QUICK, _LINE = 4096, 4
_MANY_LINES = 8  # a long record with so many is one of tones, and is not scanned at all


class _ChirpLike(PaperModel):
    def proposer(self, problem: Problem) -> Proposer:
        sampling = problem.sampling
        # No quadratic lies in a band, and past a window's usual limit their scan takes minutes.
        none = sampling.band or problem.settings.q == 0 or sampling.n > limits.MAX_SAMPLES
        last_gain = -math.inf if none else math.inf
        evident = math.inf if sampling.n <= _QUICK else _LINE * sampling.penalty / sampling.count
        lines = 0

        def propose(residuals: np.ndarray) -> Component:
            # The scan for a quadratic costs n², so it waits until its last gain could win.
            nonlocal last_gain, lines
            total = float(residuals @ residuals) + 1e-300
            steps = [best_component(SINUSOID, problem.on(residuals))]
            share = 1 - steps[0].sse / total
            lines += bool(share >= evident)
            if lines < _MANY_LINES and share < min(last_gain / total, evident):
                steps.append(best_component(QUADRATIC, problem.on(residuals)))
                last_gain = total - steps[1].sse
                if last_gain < evident * total < math.inf:  # too dear to try again for nothing
                    last_gain = -math.inf
            return min(steps, key=lambda step: step.sse).components[0]

        return Proposer(SINUSOID, propose)


MODEL = _ChirpLike(SINUSOID, QUADRATIC, name="chirp-like")
