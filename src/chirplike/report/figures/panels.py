"""Panels that draw the frequencies of one or more fits of the same data."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from numpy.lib.stride_tricks import sliding_window_view

from chirplike.core.nufft import fourier_sums, spectrum
from chirplike.core.spectra import dft, dft_frequencies
from chirplike.models.fitting.result import FitResult
from chirplike.report.figures.series import elapsed_axis, tidy_time, time_axis
from chirplike.report.figures.style import GREY, model_style, tidy
from chirplike.report.numbers import counted
from chirplike.report.scales import Scale

_RANGE_DB = 90
_MOST_POINTS = 4096
_CELLS_SHOWN = 30  # of the spectrum, on either side of a line
# A weak component that crosses the band more often than this is not drawn.
_MAX_CROSSINGS = 6
_FAINTEST_DRAWN = 0.1  # of a component's own peak


def draw_autocorrelation(axes: Axes, fits: Sequence[FitResult]) -> None:
    times, label = elapsed_axis(fits[0], fits[0].t)
    n = fits[0].n
    lags = min(60, n // 4)
    for fit in fits:
        centred = fit.residuals - fit.residuals.mean()
        sums = np.correlate(np.pad(centred, (0, lags)), centred, "valid")
        axes.plot(times[:lags], sums[1:] / (sums[0] or 1), linewidth=1, **model_style(fit.model))
    band = 1.96 / np.sqrt(n)
    axes.axhspan(-band, band, color="#DDDDDD", label="95% band for white noise")
    tidy(axes, "Lag " + label[label.index("(") :], "Autocorrelation")


def draw_residual_spectra(axes: Axes, fits: Sequence[FitResult]) -> None:
    for fit in fits:
        axes.plot(
            *_spectrum(fit, fit.placing.placed(fit.residuals)),
            linewidth=0.7,
            **model_style(fit.model),
        )
    axes.margins(x=0)
    axes.locator_params("x", nbins=4)
    axes.set_ylim(bottom=max(axes.get_ylim()[0], axes.get_ylim()[1] - _RANGE_DB))
    tidy(axes, _frequency_label(fits[0]), "Amplitude (dB)")


def draw_spectrum(axes: Axes, fit: FitResult, shown: tuple[float, float]) -> None:
    """The data's spectrum, with each component at its amplitude across the band that it sweeps."""
    frequencies, decibels = _spectrum(fit, _detrended(fit))
    # Sparse times give more points than a line can have; each stretch shows its highest.
    first, stop = frequencies.searchsorted(shown[0]), frequencies.searchsorted(shown[1]) + 1
    starts = np.arange(0, len(frequencies[first:stop]), -(-(stop - first) // _MOST_POINTS))
    frequencies, decibels = (
        frequencies[first + starts],
        np.maximum.reduceat(decibels[first:stop], starts),
    )
    axes.plot(frequencies, decibels, color=GREY, linewidth=0.8, label="spectrum of the data")
    colour = model_style(fit.model)["color"]
    amplitudes, curves = _drawable(fit)
    if amplitudes.size:
        levels = _decibels(amplitudes)
        low, high = np.nanmin(curves, axis=1), np.nanmax(curves, axis=1)
        axes.hlines(levels, low, high, color=colour, linewidth=1)
        axes.plot(
            (low + high) / 2, levels, "o", color=colour, ms=3, label=f"{fit.model} components"
        )
    lowest = max(np.percentile(decibels, 1) - 5, decibels.max() - _RANGE_DB)
    axes.set(xlim=shown, ylim=(lowest, None))
    axes.locator_params("x", nbins=4)
    tidy(axes, _frequency_label(fit), "Amplitude (dB)")


def draw_line(axes: Axes, fit: FitResult) -> None:
    """The spectrum around the strongest component, for samples that hold only such bands."""
    sampling, index = fit.sampling, int(fit.stacked("amplitude").argmax())
    centre, window = float(fit.tracks(sampling.window)[index].mean()), np.hanning(fit.n)
    step, count = 1 / (4 * sampling.span), 8 * _CELLS_SHOWN
    first = round(centre / step) - count // 2
    offsets = ((first + np.arange(count)) * step - centre) * Scale.of(fit).samples
    colour = model_style(fit.model)["color"]
    for values, shade, name in (
        (sampling.joined(_detrended(fit)), GREY, "data"),
        (fit.residuals, colour, "residual"),
    ):
        sums = fourier_sums(2 * np.pi * step * sampling.instants, values * window, first, count)
        levels = _decibels(np.abs(sums) * 2 / sampling.parts / window.sum())
        axes.plot(offsets, levels, color=shade, linewidth=0.8, label=f"spectrum of the {name}")
    axes.margins(x=0)
    axes.locator_params("x", nbins=4)
    unit = Scale.of(fit).unit("alpha")
    tidy(axes, f"From {centre * Scale.of(fit).samples:.7g} {unit} ({unit})", "Amplitude (dB)")


def draw_time_frequency(axes: Axes, fit: FitResult, shown: tuple[float, float]) -> None:
    """Each component's frequency over the data's spectrogram; stronger ones are thicker."""
    times = time_axis(fit, fit.sampling.window)[0]
    if fit.sampling.even:
        _draw_spectrogram(axes, fit, date2num(times) if times.dtype.kind == "M" else times)

    amplitudes, curves = _drawable(fit)
    left_out = fit.p + fit.q - len(curves)
    for amplitude, track in zip(amplitudes, curves, strict=True):
        thickness = 0.4 + 1.8 * np.sqrt(amplitude / (amplitudes.max() or 1))
        axes.plot(times, track, color=model_style(fit.model)["color"], linewidth=thickness)
    axes.set_ylim(shown)
    note = f"{counted(left_out, 'weak aliased sweep')} not drawn" if left_out else ""
    tidy_time(axes, fit, _frequency_label(fit), note, ticks=5)


def _draw_spectrogram(axes: Axes, fit: FitResult, times: np.ndarray) -> None:
    width = _frame_length(fit)
    padded = np.pad(fit.sampling.joined(_detrended(fit)), width // 2)
    frames = sliding_window_view(padded, width)[:: max(1, fit.sampling.steps // 120)]
    frequencies, sums = _in_order(fit, dft(frames * np.hanning(width), 4 * width), 4 * width)
    image, extent = _decibels(np.abs(sums).T), (times[0], times[-1], *frequencies[[0, -1]])
    shades = {"vmin": image.max() - 60, "vmax": image.max() + 50, "cmap": "Greys"}
    axes.imshow(image, origin="lower", aspect="auto", extent=extent, **shades)


def frequency_limits(fits: Sequence[FitResult]) -> tuple[float, float]:
    """For an axis that shows every component: around a band, or else from 0 Hz to either side."""
    sampling, samples = fits[0].sampling, Scale.of(fits[0]).samples
    nyquist = samples / 2 / sampling.step
    highest = max(np.nanmax(np.abs(_drawable(fit)[1]), initial=0) for fit in fits)
    top = min(nyquist, max(1.2 * highest, 20 * nyquist / sampling.steps)) if highest else nyquist
    top = 1.2 * highest if fits[0].unfiltered and highest else top
    if sampling.is_complex and sampling.band and not fits[0].unfiltered:
        low, high = np.multiply(sampling.band, samples / (2 * np.pi))
        return max(low - (high - low) / 2, -nyquist), min(high + (high - low) / 2, nyquist)
    return -top * sampling.is_complex, top


def _drawable(fit: FitResult) -> tuple[np.ndarray, np.ndarray]:
    """Amplitudes and tracks, without those that would only paint the panel over."""
    amplitudes, beta = fit.stacked("amplitude", "beta").T
    crossings = 2 * np.minimum(np.abs(beta), np.pi - beta) * fit.sampling.steps / np.pi
    drawn = (crossings <= _MAX_CROSSINGS) | (amplitudes >= 0.3 * amplitudes.max(initial=0))
    drawn |= np.array([own.family.has_envelope for own, _ in fit.solution.rows], bool)
    drawn |= not fit.sampling.even
    curves = fit.tracks(fit.sampling.window) * Scale.of(fit).samples
    curves[:, 1:][np.abs(np.diff(curves)) > Scale.of(fit).samples / 2] = np.nan  # where it wraps
    curves[fit.solution.envelopes_at(fit.sampling.window) < _FAINTEST_DRAWN] = np.nan
    return amplitudes[drawn], curves[drawn]


def _frame_length(fit: FitResult) -> int:
    """Long enough to part neighbouring tones, unless the strongest sweep would smear over it."""
    amplitudes, beta = fit.stacked("amplitude", "beta").T
    sweep = abs(beta[amplitudes.argmax()]) if fit.p and not fit.q else 0.0
    return max(
        8,
        round(
            min(0.6 * fit.sampling.steps, max(fit.sampling.steps / 16, 4 / np.sqrt(sweep + 1e-30)))
        ),
    )


def _detrended(fit: FitResult) -> np.ndarray:
    """In the order of time, and zero where a sample does not count."""
    rest = fit.samples - fit.trend_at(fit.t)
    # The mean of complex samples may be a component's, as it passes through 0 Hz.
    rest = rest if fit.sampling.is_complex else rest - rest[fit.kept].mean()
    return fit.placing.placed(rest) * fit.sampling.used


def _spectrum(fit: FitResult, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Scaled so that a tone peaks at its amplitude. A taper cannot stop what gaps leak."""
    sampling, length = fit.sampling, 4 * fit.sampling.steps
    if sampling.even:
        window = np.hanning(sampling.steps).repeat(sampling.parts) * sampling.used
        window = (
            sampling.roots if sampling.is_filtered else window
        )  # which keeps a ring-down's start
        sums = dft(sampling.joined(x * window), length)
    else:
        window = sampling.roots**2
        sums = spectrum(x * window, sampling, length, sampling.step)
    return _in_order(fit, _decibels(np.abs(sums) * 2 / window.sum()), length)


def _in_order(fit: FitResult, bins: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies of a transform of that length from the lowest, and its bins likewise."""
    cycles = dft_frequencies(length, fit.sampling.parts) / (2 * np.pi * fit.sampling.step)
    order = np.argsort(cycles)
    return cycles[order] * Scale.of(fit).samples, bins[..., order]


def _decibels(amplitudes: np.ndarray) -> np.ndarray:
    return 20 * np.log10(np.maximum(amplitudes, 1e-8 * amplitudes.max() or 1e-20))


def _frequency_label(fit: FitResult) -> str:
    return f"Frequency ({Scale.of(fit).unit('alpha')})" if fit.rate else "Frequency (cycles/sample)"
