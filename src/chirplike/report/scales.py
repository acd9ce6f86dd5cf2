"""The units of a fit's text: per sample, in Hz and seconds, or in a slow series' own."""

import math
from dataclasses import dataclass

from chirplike.core.quantities import PHYSICAL
from chirplike.core.uncertainty.sandwich import t_quantile
from chirplike.models.fitting.result import FitResult
from chirplike.report.numbers import roughly, with_error
from chirplike.support.units import SECONDS_PER

# A quantity → its title, and its unit per sample, for sound, and for a slow series.
_NAMES = {
    "alpha": ("frequency", "rad/sample", "Hz", "cycles/{}"),
    "centre_frequency": ("frequency", "rad/sample", "Hz", "cycles/{}"),
    "start_frequency": ("start", "rad/sample", "Hz", "cycles/{}"),
    "end_frequency": ("end", "rad/sample", "Hz", "cycles/{}"),
    "beta": ("sweep", "rad/sample²", "Hz/s", "cycles/{}²"),
    "centre": ("time", "samples", "s", "{}s"),
    "duration": ("duration", "samples", "ms", "{}s"),
    "decay": ("decay", "per sample", "per s", "per {}"),
    "period": ("period", "samples", "s", "{}s"),
    "start": ("from", "samples", "s", "{}s"),
    "end": ("until", "samples", "s", "{}s"),
    "closest": ("closest", "samples", "s", "{}s"),
    "peak": ("peak", "samples", "s", "{}s"),
    "octaves": ("rate", "octaves/sample", "octaves/s", "octaves/{}"),
    **{
        name: (name.replace("_frequency", ""), "rad/sample", "Hz", "cycles/{}")
        for name in ("peak_frequency", "modulation", "deviation", "rest", "lowest", "highest")
    },
    "rf_hz": ("rf", "", "", ""),
    "q_factor": ("Q", "", "", ""),
    "amplitude": ("amplitude", "", "", ""),
    "phase": ("phase", "rad", "rad", "rad"),
}


def _names(quantity: str) -> tuple[str, ...]:
    return _NAMES.get(quantity, (quantity, "", "", ""))


@dataclass(frozen=True)
class Scale:
    sample_rate: float | None
    time_unit: str | None
    is_brief: bool = True  # whether the window is best spoken of in milliseconds
    is_rough: bool = False  # no family fits, so no interval would mean what it says
    is_signed: bool = False  # whether frequencies are
    is_radio: bool = False  # whether, with their centre, they are best spoken of in MHz

    @classmethod
    def of(cls, fit: FitResult) -> "Scale":
        is_brief = fit.sampling.span < (fit.rate or 0)
        return cls(
            fit.rate,
            fit.time_unit if fit.rate else None,
            is_brief,
            fit.is_rough,
            fit.sampling.is_complex,
            abs(fit.centre or 0) >= 1e6,
        )

    @property
    def seconds(self) -> float:
        """In the unit of time."""
        return SECONDS_PER[self.time_unit or "second"]

    @property
    def samples(self) -> float:
        """In the unit of time; 1 without a sample rate."""
        return (self.sample_rate or 1.0) * self.seconds

    def unit(self, name: str) -> str:
        if name == "rf_hz":
            return "MHz" if self.is_radio else "Hz"
        column = 3 if self.time_unit else 2 if self.sample_rate else 1
        unit = _names(name)[column].format(self.time_unit)
        return "s" if unit == "ms" and not self.is_brief else unit

    def heading(self, name: str) -> str:
        # Per sample, the paper's own names say which rate is meant.
        title = name if name in ("alpha", "beta") and not self.sample_rate else _names(name)[0]
        return f"{title} ({unit})" if (unit := self.unit(name)) else title

    def interval(self, row: dict, name: str) -> tuple[float, float]:
        """A component's quantity, and half the width of its 95% interval."""
        if name == "period":
            frequency, width = self.interval(row, "alpha")
            frequency = max(abs(frequency), 1e-100)
            period = (1.0 if self.sample_rate else 2 * math.pi) / frequency
            return period, period * width / frequency
        factor = {"ms": 1000.0, "MHz": 1e-6}.get(self.unit(name), 1.0)
        if self.sample_rate and name in PHYSICAL:
            name, _, power = PHYSICAL[name]
            factor *= self.seconds**power
        return factor * row[name], factor * row[f"{name}_se"] * float(t_quantile(0.95, row["dof"]))

    def cell(self, row: dict, name: str) -> str:
        value, width = self.interval(row, name)
        known = not width and name in ("alpha", "period")
        if not width and name in ("start", "end"):  # it is the window's
            return roughly(value, 6)
        return f"{value:.8g} (known)" if known else self.number(value, width)

    def number(self, value: float, width: float) -> str:
        return f"about {roughly(value)}" if self.is_rough else with_error(value, width)

    def phrase(self, row: dict, name: str) -> str:
        return f"{self.cell(row, name).removesuffix(' (known)')} {self.unit(name)}".rstrip()

    def sweep(self, row: dict) -> str:
        """Per sample, the frequency changes by 2β."""
        return self.phrase(row | {"beta": 2 * row["beta"], "beta_se": 2 * row["beta_se"]}, "beta")

    def frequency(self, cycles_per_sample: float) -> float:
        return cycles_per_sample * (self.samples if self.sample_rate else 2 * math.pi)
