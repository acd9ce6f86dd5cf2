"""Leaving out rows of the sequential table, against filling all of it."""

import numpy as np
import pytest
from signals import noise, vowel, wave

from chirplike.core.samples import Samples
from chirplike.core.settings import Settings
from chirplike.models.paper import orders
from chirplike.models.paper.chirp_like import MODEL

FAMILIES = ("voice", "fast", "slow", "equal", "mixed", "hidden")


def signal(family, seed, n):
    """Tones with and without vibrato, and quadratics that are fast, slow, strong or weak."""
    random, t = np.random.default_rng([FAMILIES.index(family), seed]), np.arange(1, n + 1)

    def some(count, decibels, alpha=0.0, beta=0.0):
        sizes = 10 ** (random.uniform(*decibels, count) / 20)
        turns = np.exp(2j * np.pi * random.random(count)) * sizes
        rates = random.random((count, 2)) * [alpha, beta]
        return wave([(c.real, c.imag, *own) for c, own in zip(turns, rates, strict=True)], n)

    phase = random.uniform(0.02, 0.25) * t + random.uniform(0, 1) * np.sin(
        random.uniform(2, 9) * t / n
    )
    voice = sum(np.cos(k * phase + k * k) / k for k in range(1, 9))
    few, slow = random.integers(1, 4), np.pi / n * 10 ** random.uniform(-2, -0.3)
    y = {
        "voice": lambda: 30 * voice,
        "fast": lambda: some(few, (20, 40), beta=np.pi) + some(3, (0, 40), alpha=np.pi),
        "slow": lambda: some(few, (10, 40), beta=slow) + some(2, (0, 40), alpha=np.pi),
        "equal": lambda: some(10, (19, 20), beta=random.choice([slow, np.pi])),
        "mixed": lambda: 10 * voice + some(few, (-10, 30), beta=random.choice([slow, np.pi])),
        "hidden": lambda: some(1, (40, 50), beta=slow) + some(few, (-5, 5), beta=np.pi),
    }[family]()
    return y + noise(seed, n, random.choice([0, 0.7]))


def compare(y, most, monkeypatch):
    """Check that both minima are the same fits. Gives the share of the table that was filled."""
    found = []
    for whole_up_to in (0, len(y)):
        monkeypatch.setattr(orders, "WHOLE_TABLE_UP_TO", whole_up_to)
        search = MODEL.search(
            Samples.even(y), Settings("chirp-like", criterion="bic", max_components=most)
        )
        found.append([search.sequential(least_q) for least_q in (0, 1)])
    for pruned, whole in zip(*found, strict=True):
        assert pruned.order == whole.order and (pruned.residuals == whole.residuals).all()
    assert all(row in whole.tried for row in pruned.tried)
    return len(pruned.tried) / len(whole.tried)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("n", "seeds", "most"), [(300, 1, 14), pytest.param(1100, 3, 30, marks=pytest.mark.slow)]
)
def test_the_same_orders_are_chosen(family, n, seeds, most, monkeypatch):
    for seed in range(seeds):
        compare(signal(family, seed, n), most, monkeypatch)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["AAA", "AHH", "UUU", "EEE"])
def test_so_they_are_for_the_vowels_though_these_are_too_short_to_need_it(name, monkeypatch):
    assert compare(vowel(name), 60, monkeypatch) < 1


def test_most_of_the_table_is_left_out_where_slow_quadratics_make_the_rows_long(monkeypatch):
    # Low tones of equal strength, which a sweep from zero can linger on.
    tones = [(np.cos(k * k), np.sin(k * k), 0.012 * k, 0) for k in range(1, 17)]
    assert compare(wave(tones, 1100) + 0.1 * noise(0, 1100), 20, monkeypatch) < 0.5
