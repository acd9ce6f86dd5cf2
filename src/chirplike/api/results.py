"""What `fit`, `describe` and `track` return: their results, with tables, words and pictures."""

from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from chirplike.api import intervals
from chirplike.api.saved import fit_document, tracks
from chirplike.audio.result import TrackResult
from chirplike.core.settings import checked_vector
from chirplike.core.times import in_seconds
from chirplike.models.fitting.result import FitResult
from chirplike.support.errors import InputError
from chirplike.support.files import StrPath

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Fit(FitResult):
    """A fitted model, from `chirplike.fit` or `chirplike.load`.

    Attributes
    ----------
    model, method, criterion : str
        As given to `chirplike.fit`, but the model is never "auto".
    reason : str or None
        Why "auto" chose this model.
    rates : str
        The rates that were searched: "all" or "unaliased".
    p, q : int
        Sinusoids and quadratics; or chirps, harmonics, chirplets, damped tones or sweeps, and 0.
    sse, bic : float
        The plain sum of squares of the residuals that count, and the paper's BIC of the weighted
        one, whichever criterion chose the order.
    constant, constant_se : float, complex or None
        None if no constant was fitted. With a trend, its value at the middle of the window.
    samples : ndarray
        The data, in the order given. NaN marks a gap. Where `describe` fits more than 131,072
        samples, these are fewer, filtered ones that hold the same tones, and they have `times`.
    times, errors : ndarray or None
        As given, with dates as seconds from the earliest. At uneven times `sample_rate` is None,
        and t is in seconds from the first sample, so that `alpha` is in radians per second.
    centre : float or None
        The frequency in Hz that a receiver moved to 0 Hz.
    source : dict or None
        For a recording, or a part of samples: the file's name and the window that was fitted.
    notes, warnings : tuple of str
    flags : tuple of str
        The code of each warning, such as "order_limit".
    """

    @classmethod
    def of(cls, result: FitResult) -> "Fit":
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})

    @property
    def components(self) -> "DataFrame":
        """One row per component: estimates, standard errors and their degrees of freedom.

        `false_alarm` is the chance that noise alone gives so strong a component, anywhere in the
        search for its kind.
        """
        return intervals.frame_of(self.component_rows, self.columns)

    @property
    def orders(self) -> "DataFrame":
        """Every order tried: p, q, sse and the criterion's score."""
        return intervals.frame_of(self.solution.tried, ["p", "q", "sse", "score"])

    def predict(self, t: Any) -> np.ndarray:
        """The fitted signal at times `t`.

        They count samples, with the data at 1 … n. If the fit has `times`, they are like those
        instead: seconds. A series with dates also takes datetimes.
        """
        return self.signal_at(self._own_times(t))

    def predict_interval(self, t: Any, level: float = 0.95) -> "DataFrame":
        """The noise-free signal at `predict`'s times: columns estimate, lower and upper.

        Each interval holds for its own time, and takes the model as given. A new measurement would
        scatter further, by the noise.
        """
        return intervals.of_signal(self, self._own_times(t).ravel(), level)

    def instantaneous(self, times: Any) -> "DataFrame":
        """Each component's frequency and amplitude at `times`, in seconds from the file's start.

        Returns
        -------
        DataFrame
            A row per component and time: component (a row of `components`), time_s, frequency_hz,
            frequency_hz_se and amplitude. Outside a sweep's edges, its frequency is NaN. Without
            a sample rate, a second stands for a sample.
        """
        return intervals.instantaneous(self, checked_vector(times, "times"))

    def conf_int(self, level: float = 0.95) -> "DataFrame":
        """Intervals for every estimated quantity, allowing for the noise's colour and level.

        Returns
        -------
        DataFrame
            Columns component (a row of `components`; −1 for the constant and the trend), kind,
            parameter, estimate, se, lower and upper.
        """
        return intervals.of_parameters(self, level)

    def covariance(self, asymptotic: bool = False) -> "DataFrame":
        """Covariance of all parameters, labelled "a[0]", "alpha[0]", …, "constant".

        The default is the finite-sample covariance behind the standard errors. With `asymptotic`
        it is the paper's, with the residual variance for cσ².
        """
        return intervals.covariance(self, asymptotic)

    def residual_tests(self) -> "DataFrame":
        """ADF, KPSS and Ljung–Box tests of the residuals.

        There are none after an exact fit. They need at least 16 even samples without gaps.
        """
        columns = ["test", "statistic", "p_value", "lags", "conclusion"]
        return intervals.frame_of([vars(test) for test in self.test_results], columns)

    def summary(self) -> str:
        """The finding, the quality of the fit and the components with 95% intervals."""
        from chirplike.report.summary import summary

        return summary(self)

    def plot(self) -> "Figure":
        """The data with the fit, the residuals and the spectrum, as a Matplotlib figure."""
        from chirplike.report.figures.single import overview

        return overview(self)

    def save(self, path: StrPath) -> None:
        """Write the whole fit, data included, as JSON for `chirplike.load`."""
        fit_document.save(self, path)

    def _own_times(self, t: Any) -> np.ndarray:
        values, dated = in_seconds(t)
        if dated and not (self.axes and self.axes.dated and self.rate):
            raise InputError("t holds dates, but the fitted series has none. Give numbers.")
        if dated and self.axes:
            seconds = values - self.axes.first_time
        elif self.times is not None:
            seconds = np.asarray(values, float) - self.times.min()
        else:
            return np.asarray(t, float)
        return self.sampling.first + seconds * self.rate


class Track(TrackResult):
    """A recording followed from end to end, from `chirplike.track` or `chirplike.load`.

    Long tables and sounds stay in temporary files until they are asked for.

    Attributes
    ----------
    model : str
    follows : {"voice", "calls", "frames"}
    sample_rate : float
    name : str
        The file's base name, if there was a file.
    start_s : float
        The time of the first sample. All times count from the start of the file.
    f0_range : (float, float) or None
        The frequencies that were searched: for a voice, those that were given or else found.
    length_s, hop_s : float or None
        Of the frames. A voice's length is None if each frame chose its own.
    p : int or None
        The order, if it was fixed.
    channel : int or None
        From 1, if one channel of a file was chosen, by you or as the strongest.
    hold_s : float or None
        For calls, the longest break within one call, if `hold` was given.
    expansion : float
        The real rate over the one in the file's header, as GUANO metadata or `sample_rate` gave
        it. A track is in real time; an editor shows the file so many times longer and lower.
    notes, warnings : tuple of str
    flags : tuple of str
        The code of each warning, such as "octave".
    """

    @cached_property
    def frames(self) -> "DataFrame":
        """A row per frame or, for calls, per point of the tonal ones' contours."""
        return self._frame("frames")

    @cached_property
    def components(self) -> "DataFrame":
        """A row per component of each frame or call."""
        return self._frame("components")

    @cached_property
    def calls(self) -> "DataFrame":
        """A row per call, with its `doubts`; empty unless calls were followed."""
        return self._frame("calls")

    @cached_property
    def sounds(self) -> "DataFrame":
        """A row per sound above the background, with its verdict; only if calls were followed."""
        return self._frame("sounds")

    @cached_property
    def segments(self) -> "DataFrame":
        """A row per label; empty unless `segments` was given."""
        return self._frame("segments")

    def summary(self) -> str:
        """What was found, in words."""
        from chirplike.report.track_summary import summary

        return summary(self)

    def plot(self) -> "Figure":
        """The spectrogram with the track or the calls over it, as a Matplotlib figure."""
        from chirplike.report.figures.track import picture

        return picture(self)

    def save(self, path: StrPath) -> None:
        """Write the whole track, sound included, for `chirplike.load`. The form is NumPy's .npz."""
        tracks.write(path, self)

    def _frame(self, table: str) -> "DataFrame":
        from pandas import DataFrame

        return DataFrame(self.tables[table].read(), copy=False)
