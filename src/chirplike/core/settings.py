"""What to fit, and the checks that a request can be met."""

from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from chirplike.core import limits
from chirplike.core.rounding import is_constant
from chirplike.support.errors import InputError


@dataclass(frozen=True)
class Settings:
    """The options of `chirplike.fit`, which documents them."""

    model: Any  # a name, or one or more families
    method: str | None = None  # becomes "joint"
    p: int | None = None
    q: int | None = None
    criterion: str = "test"
    constant: bool = True
    rates: str = "auto"
    max_components: int = limits.DEFAULT_MAX_COMPONENTS
    trend: int | str | None = None
    f0_range: tuple[float, float] | None = None
    band: tuple[float | str, ...] = ()
    known: tuple[float | str, ...] = ()
    law: str = "auto"
    sets_aside: bool = False  # outliers and clipped samples, as it does if no method is named

    @property
    def terms(self) -> int:
        """Of the trend, the constant included. While its degree is open, the constant alone."""
        return self.constant + (self.trend if isinstance(self.trend, int) else 0)

    def __post_init__(self) -> None:
        if self.method is None:
            object.__setattr__(self, "method", "joint")
            object.__setattr__(self, "sets_aside", self.criterion == "test")
        for name, choices in limits.CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(
                    f"{name} is {getattr(self, name)!r}. Set it to one of: {', '.join(choices)}."
                )
        for name, least in (("p", 0), ("q", 0), ("max_components", 1)):
            value = getattr(self, name)
            if value is None and name != "max_components":
                continue
            whole = isinstance(value, Integral) and not isinstance(value, bool)
            if not whole or not least <= value <= limits.MAX_COMPONENTS:
                raise InputError(
                    f"{name} is {value!r}. "
                    f"Set it to a whole number from {least} to {limits.MAX_COMPONENTS}."
                )
            object.__setattr__(self, name, int(value))
        if not isinstance(self.constant, bool | np.bool_):
            raise InputError(f"constant is {self.constant!r}. Set it to True or False.")
        object.__setattr__(self, "constant", bool(self.constant))
        object.__setattr__(self, "trend", _checked_trend(self.trend, self.constant))
        object.__setattr__(self, "f0_range", _checked_range(self.f0_range))
        for name in ("band", "known"):
            object.__setattr__(self, name, _listed(getattr(self, name)))
        if len(self.band) not in (0, 2):
            raise InputError(
                f"band is {self.band!r}. Give its two ends, such as (40, 60) or ('2h', '3days')."
            )
        if (self.p or len(self.known)) + (self.q or 0) > limits.MAX_COMPONENTS:
            raise InputError(f"p + q is over the limit of {limits.MAX_COMPONENTS}. Lower them.")


def _listed(values: Any) -> tuple[Any, ...]:
    if values is None:
        return ()
    return tuple(values) if np.iterable(values) and not isinstance(values, str) else (values,)


def _checked_trend(trend: Any, constant: bool) -> int | str | None:
    if isinstance(trend, bool | np.bool_):
        trend = "auto" if trend else 0
    if trend is None:
        return None
    if isinstance(trend, Integral) and 0 <= int(trend) <= limits.MAX_TREND:
        trend = int(trend)
    elif not isinstance(trend, str) or trend != "auto":
        raise InputError(
            f"trend is {trend!r}. Set it to auto, or to a degree from 0 to {limits.MAX_TREND}."
        )
    if trend and not constant:
        raise InputError("A trend includes the constant. Leave one of the two options out.")
    return trend


def _checked_range(f0_range: Any) -> tuple[float, float] | None:
    if f0_range is None:
        return None
    with suppress(TypeError, ValueError):
        low, high = map(float, f0_range)
        if not isinstance(f0_range, str) and 0 < low < high < np.inf:
            return low, high
    raise InputError(
        f"f0_range is {f0_range!r}. Give the lowest and the highest pitch, such as (60, 500)."
    )


def checked_sample_rate(rate: Any) -> float | None:
    if rate is None:
        return None
    if isinstance(rate, bool) or not isinstance(rate, Real) or not 0 < float(rate) < 1e100:
        raise InputError(f"sample_rate is {rate!r}. Give a positive number of samples per second.")
    return float(rate)


def checked_vector(
    values: Any, name: str = "samples", gaps: bool = False, copy: bool = True
) -> np.ndarray:
    """As 1-D doubles. Only samples may be complex. With `gaps`, what is masked becomes NaN."""
    try:
        y = np.asarray(values)
        if y.dtype.kind in "USMmV" + "c" * (name != "samples"):
            raise TypeError
        y = y.astype(
            complex if y.dtype.kind == "c" else float, copy=copy or np.ma.is_masked(values)
        )
    except (TypeError, ValueError):
        remedy = "For a file, pass chirplike.read(path)." if name == "samples" else "Convert them."
        raise InputError(f"The {name} are not an array of numbers. {remedy}") from None
    if sum(size > 1 for size in y.shape) > 1:
        raise InputError(f"The {name} have shape {y.shape}. Pass one channel, as a 1-D array.")
    if np.ma.is_masked(values):
        y[np.ma.getmaskarray(values)] = np.nan
    if (bad := np.flatnonzero(np.isinf(y) if gaps else ~np.isfinite(y))).size:
        what = "infinite" if gaps else "NaN, infinite or masked"
        remedy = "Set those samples to NaN." if gaps else "Choose a stretch without gaps."
        raise InputError(
            f"{bad.size} of the {name} are {what}, the first at index {bad[0]}. {remedy}"
        )
    return y.ravel()


def checked_samples(values: Any, even: bool = True, most: int = limits.MAX_SAMPLES) -> np.ndarray:
    """As `checked_vector`, for a signal that can be fitted. NaN marks a gap."""
    y = checked_vector(values, gaps=True)
    present, most = y[~np.isnan(y)], most if even else limits.MAX_UNEVEN_SAMPLES
    if len(present) <= limits.SPARE_SAMPLES:
        raise InputError(
            f"The signal is too short: it has {len(present)} samples"
            f"{' that are not gaps' * (len(present) < len(y))}, and a fit needs "
            f"{limits.SPARE_SAMPLES} more than it has parameters. Give a longer one."
        )
    if len(y) > most:
        raise InputError(
            f"There are {len(y):,} samples, over the limit of {most:,}. "
            f"Choose a window with start and length{', or resample, or use describe' * even}."
        )
    if is_constant(present):
        raise InputError("The signal is constant, so there is nothing to fit. Choose another part.")
    if np.abs(present).max() > 1e100 or np.abs(present - present[0]).max() < 1e-100:
        raise InputError("The samples are too large or too small to square. Rescale them.")
    return y
