"""What NumPy's FFT and solvers would do, which compiled code cannot call or is slow to compile."""

import math

import numpy as np

from chirplike.audio.pitch.kernels.compiling import part


@part
def single(count: int) -> np.ndarray:
    return np.zeros(count, np.float32)


@part
def double(count: int) -> np.ndarray:
    return np.zeros(count)


@part
def product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    result = single(len(first))
    for i in range(len(first)):
        result[i] = first[i] * second[i]
    return result


@part
def total(values: np.ndarray) -> float:
    result = np.float32(0)
    for i in range(len(values)):
        result += values[i]
    return float(result)


@part
def dot(first: np.ndarray, second: np.ndarray) -> float:
    result = np.float32(0)
    for i in range(len(first)):
        result += first[i] * second[i]
    return float(result)


@part
def twiddles(count: int) -> tuple[np.ndarray, np.ndarray]:
    """For `power_spectrum` of up to `count` values: exp(−iπj/h) at h + j, for h = 1, 2, 4, …"""
    size = 4
    while size < count:
        size *= 2
    cosines, sines, half = single(size), single(size), 1
    while half < size:
        for j in range(half):
            cosines[half + j] = math.cos(math.pi * j / half)
            sines[half + j] = -math.sin(math.pi * j / half)
        half *= 2
    return cosines, sines


@part
def power_spectrum(values: np.ndarray, turns: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """|FFT|² up to the Nyquist frequency. Even and odd values share one complex transform."""
    cosines, sines = turns
    size = len(cosines) // 2
    real, imag, half = single(size), single(size), size // 2
    for i in range(len(values)):
        (imag if i & 1 else real)[i >> 1] = values[i]
    while half:
        for first in range(0, size, 2 * half):
            for j in range(half):
                # Unsigned, or each would be checked for counting from the end.
                a, b, turn = np.uint64(first + j), np.uint64(first + half + j), np.uint64(half + j)
                x, y = real[a] - real[b], imag[a] - imag[b]
                real[a] += real[b]
                imag[a] += imag[b]
                real[b] = x * cosines[turn] - y * sines[turn]
                imag[b] = x * sines[turn] + y * cosines[turn]
        half //= 2
    # Bin k lies at k with its bits reversed.
    places, powers = np.zeros(size + 1, np.int64), single(size + 1)
    for k in range(1, size):
        places[k] = places[k >> 1] >> 1 | (k & 1) * (size >> 1)
    for k in range(size):
        own, mirror = places[k], places[size - k]
        x, y = imag[own] + imag[mirror], real[mirror] - real[own]
        cosine, sine = cosines[size + k], sines[size + k]
        first_part = real[own] + real[mirror] + x * cosine - y * sine
        second_part = imag[own] - imag[mirror] + x * sine + y * cosine
        powers[k] = (first_part * first_part + second_part * second_part) / 4
    powers[size] = (real[0] - imag[0]) ** 2
    return powers


@part
def solved(matrix: np.ndarray, right: np.ndarray, size: int) -> np.ndarray:
    """The first `size` equations and unknowns of a positive definite system."""
    rows, solution = np.zeros((size, size + 1)), double(size)
    for i in range(size):
        for j in range(size):
            rows[i, j] = matrix[i, j]
        rows[i, size] = right[i]
    for pivot in range(size):
        for i in range(size):
            factor = (i != pivot) * rows[i, pivot] / rows[pivot, pivot]
            for j in range(size + 1):
                rows[i, j] -= factor * rows[pivot, j]
    for i in range(size):
        solution[i] = rows[i, size] / rows[i, i]
    return solution
