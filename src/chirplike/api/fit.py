"""Fit a model that the user names to the samples as they are."""

from collections.abc import Sequence
from typing import Any

from chirplike.api.results import Fit
from chirplike.core import limits
from chirplike.core.settings import Settings, checked_sample_rate
from chirplike.models import DEFAULT
from chirplike.models.fitting.procedure import fit_recording, measured
from chirplike.support.flags import issue


def fit(
    y: Any,
    model: Any = DEFAULT,
    method: str | None = None,
    p: int | None = None,
    q: int | None = None,
    criterion: str = "test",
    constant: bool = True,
    sample_rate: float | None = None,
    *,
    rates: str = "auto",
    max_components: int = limits.DEFAULT_MAX_COMPONENTS,
    trend: int | str | None = None,
    f0_range: tuple[float, float] | None = None,
    times: Any = None,
    errors: Any = None,
    band: tuple[float | str, float | str] | None = None,
    known: Sequence[float | str] | float | str | None = None,
    law: str = "auto",
    centre: float | str | None = None,
) -> Fit:
    """Fit a sum of tones or sweeps to a short signal, with standard errors.

    Parameters
    ----------
    y : array-like or Recording
        The samples, real or complex, and evenly spaced unless there are `times`. NaN marks a gap.
    model : {"chirp-like", "chirp", "harmonic", "chirplet", "damped", "sweep", "auto"}
        The paper's p sinusoids plus q quadratics, or p chirps; p harmonics of a gliding pitch;
        p brief sweeps under a Gaussian; p decaying tones; p sweeps of any law, with their edges;
        or whichever of these describe y best.
    method : {"joint", "robust", "sequential"}
        Full least squares; the same without outliers and clipped samples, and weighted by the
        noise's level and colour; or the paper's estimator, which is biased and serves only its
        two models and even samples. By default it is "joint", with isolated outliers and
        clipped samples as gaps.
    p, q : int, optional
        The orders. One that is left out is chosen by the criterion.
    criterion : {"test", "bic", "ar-bic"}
        Each component must stand out from the noise around it. The paper's two models may
        instead take its BIC, which assumes white noise, or one that allows for coloured noise.
    constant : bool
        If false, there is no constant term and the data are not centred.
    sample_rate : float, optional
        In Hz; a recording brings its own. Adds results in Hz and Hz/s.
    rates : {"auto", "all", "unaliased"}
        For the chirp model: search every β, or only those slow enough for a sweep never to alias.
        "auto" is "all" up to 1,024 samples.
    max_components : int
        The most components that the criterion may add.
    trend : int or "auto", optional
        The degree, up to 5, of a polynomial fitted in place of the constant. By default there is
        none, except that the model "auto" chooses one if it is needed.
    f0_range : (float, float), optional
        The lowest and highest pitch to consider, in Hz or, without a sample rate, rad/sample.
    times : array-like, optional
        Of each sample, in seconds or as datetimes. They may be uneven, repeated or out of order.
    errors : array-like, optional
        Each sample's standard error. Only their ratios matter.
    band : (float or str, float or str), optional
        The frequencies to search: periods with a unit, such as ("2h", "3days"), or frequencies in
        Hz (without a sample rate, rad/sample).
    known : sequence of float or str, optional
        Periods or frequencies, likewise, that are fitted as they are. `p` counts them.
    law : str
        For the sweep model: "linear", "quadratic", "cubic", "exponential", "hyperbolic", "power",
        "sinusoidal", "doppler", or "smooth" for none. By default each sweep's is chosen.
    centre : float or str, optional
        The frequency that a receiver moved to 0 Hz, such as "433.92MHz". It adds the column rf_hz.

    Raises
    ------
    InputError
        A ValueError that names the cause and the remedy.

    Examples
    --------
    >>> import numpy as np
    >>> t = np.arange(1, 201)
    >>> result = fit(np.cos(1.5 * t) + 2 * np.sin(0.1 * t**2))
    >>> result.p, result.q
    (1, 1)
    """
    searched = rates, max_components, trend, f0_range, band, known, law
    settings = Settings(model, method, p, q, criterion, constant, *searched)  # type: ignore[arg-type]
    recording = measured(y, times, errors, centre)
    result = fit_recording(recording, settings, checked_sample_rate(sample_rate))
    # `read` has raised the recording's own.
    issue(flag for flag in result.warnings if flag not in recording.warnings)
    return Fit.of(result)
