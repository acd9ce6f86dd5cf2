"""What a careful user would write, or install, instead of chirplike."""

import logging
from collections.abc import Callable

import numpy as np
import scipy.fft


def long_fft_rate(y: np.ndarray) -> int:
    """The best k on the grid πk/n², from one real FFT of y(t) placed at t²."""
    n = len(y)
    spread = np.zeros(2 * n * n)
    spread[np.arange(1, n + 1) ** 2] = y
    return 1 + int(np.abs(scipy.fft.rfft(spread, overwrite_x=True)[1:-1]).argmax())


def finufft_rate(n: int) -> Callable[[np.ndarray], int]:
    """The same by a type 1 transform, planned once. Its n² modes are centred on the grid."""
    import finufft

    points = np.pi * np.arange(1, n + 1) ** 2 / n**2
    plan = finufft.Plan(1, (n * n,), eps=1e-4, isign=-1, nthreads=1)
    plan.setpts(points)
    centring, sums = np.exp(-1j * (n * n // 2) * points), np.empty(n * n, complex)
    return lambda y: 1 + int(np.abs(plan.execute(y * centring, out=sums)[1:]).argmax())


def dechirp_and_fft(y: np.ndarray) -> tuple[float, float]:
    """The highest (α, β) on the paper's grid. A table of rotations spares it most exponentials."""
    n, rows = len(y), 64
    squares = np.pi * np.arange(1, n + 1) ** 2 / n**2
    rotations = np.exp(-1j * np.arange(rows)[:, None] * squares)
    best = (0.0, 0, 0)
    for first in range(0, n * n, rows):
        heights = np.abs(scipy.fft.fft(rotations * (y * np.exp(-1j * first * squares)), 2 * n))
        row, column = divmod(int(heights.argmax()), 2 * n)
        best = max(best, (heights[row, column], column, first + row))
    return np.pi * best[1] / n, np.pi * best[2] / n**2


def residual_at(y: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    t = np.arange(1, len(y) + 1)
    phase = alpha * t + beta * t * t
    design = np.stack([np.cos(phase), np.sin(phase)])
    return y - np.linalg.solve(design @ design.T, design @ y) @ design


def plain_sequential(y: np.ndarray, p: int, q: int) -> list[float]:
    """Each step is one FFT on the paper's grid, then Brent's method within a cell of its peak."""
    from scipy.optimize import minimize_scalar

    def sse(offset: float, y: np.ndarray, peak: int, cell: np.ndarray) -> float:
        residual = residual_at(y, *(peak + offset) * cell)
        return float(residual @ residual)

    n, found = len(y), []
    for step in range(p + q):
        if step < p:
            peak = 1 + int(np.abs(scipy.fft.rfft(y, 2 * n)[1:-1]).argmax())
            cell = np.array([np.pi / n, 0])
        else:
            peak, cell = long_fft_rate(y), np.array([0, np.pi / n**2])
        rates = (peak + minimize_scalar(sse, bounds=(-1, 1), args=(y, peak, cell)).x) * cell
        y = residual_at(y, *rates)
        found.append(rates.sum())
    return found


def star_shine_sse(y: np.ndarray, count: int, fit_each_step: bool) -> float:
    from star_shine.core.analysis import extract_sinusoids
    from star_shine.core.time_series import TimeSeriesModel

    n, logger = len(y), logging.getLogger("unused")
    logger.extra = lambda *_, **__: None  # type: ignore[attr-defined]  # it insists on logging
    model = TimeSeriesModel(np.arange(1.0, n + 1), y, np.ones(n), np.array([[0, n]]))
    extract_sinusoids(model, n_extract=count, fit_each_step=fit_each_step, logger=logger)
    if model.sinusoid.n_sin != count:
        raise RuntimeError(f"star-shine stopped at {model.sinusoid.n_sin} sinusoids.")
    return float(np.sum(model.residual() ** 2))
