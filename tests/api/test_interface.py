"""The public interface: bad input, the result object and saved fits."""

import doctest
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from signals import ONE_COMPONENT, noise, wave

import chirplike
from chirplike.api import fit as fitting

Y = wave(ONE_COMPONENT, 100) + noise(0, 100)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ([*Y, np.inf], {}, "infinite, the first at index 100"),
        ([*Y, np.nan], {"method": "sequential"}, "needs even samples, and these have gaps"),
        (np.full(50, 3.3), {}, "constant"),
        (Y[:6], {}, "4 parameters, but there are only 6 samples, and it needs 7"),
        ([], {}, "too short"),
        (Y[:20], {"p": 4, "q": 3}, "22 parameters, but there are only 20 samples"),
        (Y, {"band": (-1, 1)}, "only complex samples"),
        (Y.reshape(2, 50), {}, "one channel"),
        ("vowel.wav", {}, "chirplike.read"),
        (noise(0, 40_000), {}, "over the limit"),
        (noise(0, 5000), {"model": "chirp", "rates": "all"}, "unaliased"),
        (Y, {"model": "chirplike"}, "one of: chirp-like, chirp"),
        (Y, {"p": -1}, "whole number"),
        (Y, {"p": 1.5}, "whole number"),
        (Y, {"model": "chirp", "q": 1}, "no quadratics"),
        (Y, {"sample_rate": 0}, "positive"),
    ],
)
def test_bad_input_names_its_cause(y, options, message):
    with pytest.raises(ValueError, match=message):
        chirplike.fit(y, **options)


def test_lists_series_and_columns_give_the_same_fit_and_are_left_alone():
    before = Y.copy()
    forms = (Y, list(Y), pd.Series(Y, index=range(100, 0, -1)), Y[:, None])
    assert len({chirplike.fit(y).sse for y in forms}) == 1
    assert (before == Y).all()


def test_predict_extends_the_signal():
    fit = chirplike.fit(wave(ONE_COMPONENT, 100) + 2)
    assert fit.predict(np.arange(1, 151)) == pytest.approx(wave(ONE_COMPONENT, 150) + 2, abs=1e-5)


def test_physical_units():
    seconds = np.arange(1, 401) / 8000
    y = 0.5 * np.cos(2 * np.pi * (3000 * seconds - 20_000 * seconds**2 / 2) - 1)
    row = chirplike.fit(y, "chirp", sample_rate=8000).components.iloc[0]
    names = ["frequency_hz", "sweep_hz_per_s", "amplitude", "phase"]
    assert list(row[names]) == pytest.approx([3000, -20_000, 0.5, 1])


@pytest.mark.parametrize(
    "options", [{}, {"model": "chirp", "sample_rate": 8000}, {"p": 0, "q": 0, "constant": False}]
)
def test_a_saved_fit_opens_whole(options, tmp_path):
    fit = chirplike.fit(Y, **options)
    fit.save(tmp_path / "fit.json")
    loaded = chirplike.load(tmp_path / "fit.json")
    assert loaded.summary() == fit.summary() and (loaded.residuals == fit.residuals).all()
    assert loaded.conf_int().equals(fit.conf_int()) and loaded.orders.equals(fit.orders)
    assert loaded.covariance().equals(fit.covariance())
    assert len(loaded.plot().axes) == 4
    loaded.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "fit.json").read_bytes()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:200], "cut short"),
        (lambda text: "[]", "not a saved fit"),
        (lambda text: text.replace('"format_version": 4', '"format_version": 9'), "Upgrade"),
        (lambda text: text.replace('"alpha_se"', '"x"'), "'components' is missing or wrong"),
        (lambda text: text.replace('"beta[1]"', '"x"'), "'beta.1.' is missing or wrong"),
        (lambda text: text.replace('"quadratic"', '"kink"'), "'kink' is not defined"),
        (lambda text: text.replace('"n": 100', '"n": 99'), "'samples' is missing or wrong"),
    ],
)
def test_a_damaged_fit_is_refused(change, message, tmp_path):
    path = tmp_path / "fit.json"
    chirplike.fit(Y).save(path)
    path.write_text(change(path.read_text()))
    with pytest.raises(chirplike.InputError, match=f"fit.json.*{message}"):
        chirplike.load(path)


def test_fitting_loads_no_heavy_library():
    code = "import chirplike, sys; chirplike.fit([1, 2, 4] * 9, p=1, q=1); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "pandas", "statsmodels", "snakemake"} & set(modules)


def test_the_docstring_example():
    results = doctest.testmod(fitting)
    assert results.attempted and not results.failed
