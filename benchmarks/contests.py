"""Each piece of work, done our way and a baseline's way."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from benchmarks import baselines
from chirplike.core.family import Family
from chirplike.core.problem import Problem
from chirplike.core.recording import Recording
from chirplike.core.samples import even_sampling
from chirplike.core.settings import Settings
from chirplike.core.solution import Solution
from chirplike.models.families.chirp import CHIRP
from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.fitting.procedure import fit_recording
from chirplike.models.paper.sequential import SequentialFits
from chirplike.models.scans.family import ScannedFamily
from chirplike.models.scans.plan import plan_for
from chirplike.models.scans.quadratics import QuadraticLattice
from chirplike.models.scans.scan import fft_in_place, scan
from chirplike.study.simulation.replicates import rates_of
from chirplike.study.simulation.study import Cell
from chirplike.support import bundle
from chirplike.support.threads import threaded_map, using_threads

Work = Callable[[], Any]
PAPER_SIGNAL = ((10, 10, 1.5, 0), (10, 10, 0, 0.1), (8, 8, 2.5, 0), (8, 8, 0, 0.2))


@dataclass(frozen=True)
class Contest:
    """`ours` and `baseline` prepare, untimed, and return the work to time."""

    title: str
    ours: Callable[[], Work]
    baseline: Callable[[], Work]
    # Raises unless the two answers agree, and says how well they do.
    compare: Callable[[Any, Any], str]
    units: tuple[int, int] = (1, 1)  # steps or replicates in one call of each


def vowel(name: str) -> np.ndarray:
    return np.loadtxt(bundle.ROOT / f"data/vowels/{name}.txt")


def noise(n: int) -> np.ndarray:
    """The hardest case for pruning, since no peak stands out."""
    return np.random.default_rng(0).standard_normal(n)


def fit_once(y: np.ndarray, p: int, q: int) -> float:
    return fit_recording(Recording(y, None), Settings("chirp-like", p=p, q=q), threads=1).sse


def sequential_fits(signals: np.ndarray, *families: Family) -> SequentialFits:
    problem = Problem(even_sampling(signals.shape[-1]), signals, 0.0, Settings(families))
    return SequentialFits(Solution(problem), families)


def contests() -> list[Contest]:
    return [
        *(_best_rate(n, finufft) for n in (512, 5120) for finufft in (True, False)),
        _chirp_step("AAA"),
        *(_sinusoids(name, refit) for name in ("AAA", "EEE") for refit in (True, False)),
        _replicate(),
        _two_cores(QUADRATIC, 5120),
        _two_cores(QUADRATIC, 20_000),
        _two_cores(CHIRP, 512),
        _two_cores(CHIRP, 1024),
        _bare_ffts(),
    ]


def _require(agree: bool, finding: str) -> str:
    if not agree:
        raise SystemExit(f"The answers differ: {finding}")
    return finding


def _identical(ours: Any, theirs: Any) -> str:
    return _require(np.array_equal(ours, theirs), "identical")


def _best_rate(n: int, finufft: bool) -> Contest:
    y = noise(n)

    def ours() -> Work:
        lattice = QuadraticLattice(n, 2 * n * n)
        return lambda: scan(lattice, y)[0][0]

    def baseline() -> Work:
        return partial(baselines.finufft_rate(n) if finufft else baselines.long_fft_rate, y)

    title = f"Best rate, n = {n:,}, against {'FINUFFT' if finufft else 'one long FFT'}"
    return Contest(title, ours, baseline, _identical)


def _chirp_step(name: str) -> Contest:
    y = vowel(name) - vowel(name).mean()
    order = 18  # BIC's choice

    def compare(ours: list[float], rates: tuple[float, float]) -> str:
        ratio = ours[0] / np.sum(baselines.residual_at(y, *rates) ** 2)
        return _require(ratio <= 1, f"SSE {ratio:.2f} of the grid's")

    def ours() -> list[float]:
        steps = sequential_fits(y, CHIRP)
        return [steps.at(p).sse for p in range(1, order + 1)]

    # The baseline's cost does not depend on the data, so one step stands for all.
    baseline = partial(baselines.dechirp_and_fft, y)
    title = f"Chirp step, mean over {name}'s fit, against dechirp and FFT"
    return Contest(title, lambda: ours, lambda: baseline, compare, (order, 1))


def _sinusoids(name: str, refit: bool) -> Contest:
    y = vowel(name)
    return Contest(
        f"15 sinusoids, {name}, against star-shine, {'joint' if refit else 'its default'}",
        lambda: partial(fit_once, y, 15, 0),
        lambda: partial(baselines.star_shine_sse, y, 15, refit),
        lambda ours, peer: _require(ours <= 1.03 * peer, f"SSE {ours / peer:.3f} of the peer's"),
    )


def _replicate() -> Contest:
    cell, batch, plain = Cell(PAPER_SIGNAL, 500, (), (), 1.0), 100, 20

    def ours() -> np.ndarray:
        data = cell.draw(1, range(batch))
        return rates_of(sequential_fits(data, SINUSOID, QUADRATIC).at(2, 2))[..., 0]

    def baseline() -> list[list[float]]:
        return [baselines.plain_sequential(y, 2, 2) for y in cell.draw(1, range(plain))]

    def compare(ours: np.ndarray, theirs: list[list[float]]) -> str:
        cells = np.pi / cell.n ** np.array([1, 1, 2, 2])
        gap = np.abs((ours[:plain] - theirs) / cells).max()
        return _require(gap < 1e-4, f"within {gap:.0e} of a grid cell")

    title = "One replicate, n = 500, against FFT and Brent"
    return Contest(title, lambda: ours, lambda: baseline, compare, (batch, plain))


def _two_cores(kind: ScannedFamily, n: int) -> Contest:
    y = noise(n)

    def on(threads: int) -> Work:
        plan = plan_for(kind, n, True)

        def work() -> np.ndarray:
            with using_threads(threads):
                return scan(plan.lattice, y, plan.fraction)[0]

        return work

    title = f"{kind.name.capitalize()} scan, n = {n:,}, two cores against one"
    return Contest(title, partial(on, 2), partial(on, 1), _identical)


def _bare_ffts() -> Contest:
    """What two threads can gain on this machine in a job as short as a scan."""
    blocks = [noise(2**19).astype(np.complex64).reshape(-1, 2048)] * 32

    def work(threads: int) -> list[complex]:
        with using_threads(threads):
            return threaded_map(lambda block: fft_in_place(block.copy())[0, 0], blocks)

    title = "For comparison: bare FFTs, two cores against one"
    return Contest(title, lambda: partial(work, 2), lambda: partial(work, 1), _identical)
