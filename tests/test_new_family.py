"""A family from outside the package: a tone with a cubic phase under a triangular envelope."""

import numpy as np
import pytest
from scipy.stats import binom
from signals import noise

import chirplike
from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.laws import Law, Polynomial
from chirplike.models.families.chirplet import strongest_chirplet
from chirplike.models.families.damped import DAMPED
from chirplike.models.families.harmonic import HARMONIC
from chirplike.models.families.sinusoid import SINUSOID


class Triangle(Law):
    names = ("apex", "half_width")

    def value(self, theta, tau):
        return np.maximum(1 - np.abs(tau - theta[..., :1]) / theta[..., 1:], 0)

    def jacobian(self, theta, tau):
        offset, width = tau - theta[..., :1], theta[..., 1:]
        slopes = np.stack([np.sign(offset) / width, np.abs(offset) / width**2], axis=-2)
        return slopes * (np.abs(offset) < width)[..., None, :]


def starts(problem):
    (chirplet,) = strongest_chirplet(problem).components
    width = np.sqrt(10) * chirplet.moments(problem.sampling)[1]
    return Component(TENT, [[*chirplet.phase_theta, 0, width]], chirplet.origin)


TENT = Family("tent", Polynomial(3), Triangle(), search=starts)

N, APEX, WIDTH = 400, 180.3, 120.0
T = np.arange(1.0, N + 1)


def tent(t):
    tau = t - APEX
    phase = 1.1 * tau + 1e-3 * tau**2 + 4e-6 * tau**3
    return 2 * np.maximum(1 - np.abs(tau) / WIDTH, 0) * np.cos(phase + 1)


TRUTH = {"centre": APEX, "centre_frequency": 1.1, "gamma": 4e-6, "half_width": WIDTH}


def misses(row, truth):
    return {name: abs(row[name] - value) / row[f"{name}_se"] for name, value in truth.items()}


def test_it_is_fitted_summarised_drawn_and_saved(tmp_path):
    fit = chirplike.fit(tent(T) + 0.05 * noise(0, N), TENT, sample_rate=1000)
    assert (fit.model, fit.p, fit.flags) == ("tent", 1, ())
    (row,) = fit.components.to_dict("records")
    assert max(misses(row, TRUTH).values()) < 4 and row["false_alarm"] < 1e-6
    assert {"half_width", "apex", "centre_hz"} <= set(fit.conf_int()["parameter"])
    assert fit.covariance().loc["gamma[0]", "gamma[0]"] == pytest.approx(row["gamma_se"] ** 2)
    assert fit.predict(T + 0.5) == pytest.approx(tent(T + 0.5), abs=0.05)
    assert fit.summary().startswith("One tent at 175.")
    assert any(line.get_label() == "tent: 1 tent" for line in fit.plot().axes[0].lines)
    fit.save(tmp_path / "tent.json")
    assert chirplike.load(tmp_path / "tent.json").summary() == fit.summary()


def test_its_intervals_hold_the_truth():
    rows = [
        chirplike.fit(tent(T) + 0.2 * noise(seed, N), TENT, p=1).component_rows[0]
        for seed in range(100)
    ]
    covered = np.array([[miss < 1.96 for miss in misses(row, TRUTH).values()] for row in rows])
    assert covered.sum(axis=0).min() >= binom.ppf(0.001, len(rows), 0.95)
    assert covered.mean() < 0.99


def test_noise_gives_none():
    with pytest.warns(chirplike.ChirplikeWarning):
        assert chirplike.fit(noise(0, N), TENT).flags == ("empty",)


@pytest.mark.parametrize(
    ("other", "wave"),
    [
        (SINUSOID, 0.4 * np.cos(2.5 * T)),
        (DAMPED, np.exp(-T / 60) * np.cos(2.5 * T)),
        (HARMONIC, sum(0.15 * np.cos(h * 0.21 * T + h * h) for h in (1, 2, 3))),
    ],
    ids=["sinusoid", "damped", "harmonic"],
)
def test_a_fit_holds_it_beside_another_family(other, wave, tmp_path):
    fit = chirplike.fit(tent(T) + wave + 0.05 * noise(1, N), [other, TENT])
    first, *rest = fit.components.to_dict("records")
    assert (fit.model, first["kind"], {row["kind"] for row in rest}) == (
        "tent",
        "tent",
        {other.name},
    )
    assert max(misses(first, TRUTH).values()) < 4
    assert misses(rest[0], {"alpha": 0.21 if other.harmonics else 2.5})["alpha"] < 4
    assert fit.fitted == pytest.approx(tent(T) + wave, abs=0.1)
    assert other.noun in fit.summary() and fit.plot().axes
    fit.save(tmp_path / "both.json")
    assert chirplike.load(tmp_path / "both.json").conf_int().equals(fit.conf_int())


def test_describe_takes_it_too():
    fit = chirplike.describe(tent(T) + 0.05 * noise(2, N), TENT)
    assert max(misses(fit.component_rows[0], TRUTH).values()) < 4
