"""How often `describe` gets a random sweep right, and how closely: python -m benchmarks.sweeps."""

import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import chirplike
from benchmarks.sweep_signals import KINDS, of_zhao, random_sweep
from chirplike.support.threads import using_threads


def described(y, rate=1.0):
    with warnings.catch_warnings(), using_threads(1):
        warnings.simplefilter("ignore", chirplike.ChirplikeWarning)
        return chirplike.describe(y, sample_rate=rate)


def trial(kind, seed, snr_db, n=8000):
    y, parts, noise = random_sweep(kind, seed, snr_db, n)
    began = time.process_time()
    fit = described(y)
    row = {"kind": kind, "seed": seed, "snr_db": snr_db, "seconds": time.process_time() - began}
    # It leaves only noise if its sum of squares is within 2% of the true noise's.
    table, is_whole = fit.components, fit.n == n
    is_right = is_whole and len(table) == len(parts) and fit.sse < 1.02 * noise @ noise
    row |= {"right": is_right, "wrong, no flag": not (is_right or fit.flags), "named": False}
    if not is_right:
        return row
    part, sounding = parts[0], np.flatnonzero(parts[0].amplitude)
    t = sounding[((np.arange(20) + 0.5) / 20 * len(sounding)).astype(int)]
    found = fit.instantaneous(t)
    errors = found["frequency_hz"].to_numpy().reshape(-1, len(t)) - part.frequency()[t]
    own = int(np.nan_to_num(np.abs(errors), nan=1).mean(axis=1).argmin())
    se = found["frequency_hz_se"].to_numpy().reshape(-1, len(t))[own]
    row |= {"named": table.get("law", [None] * len(table))[own] == part.law}
    row["covered"] = np.mean(np.abs(errors[own]) < 1.96 * se)
    if row["named"] and part.law != "smooth":
        row["over the bound"] = np.mean(errors[own] ** 2 / part.bound(noise.var())[t])
    return row


def zhao(seed, decay):
    y, truth = of_zhao(seed, decay)
    found = described(y, 1000.0).instantaneous(np.arange(len(y)) / 1000)
    errors = found["frequency_hz"][found["component"] == 0].to_numpy() - truth
    return np.sqrt(np.mean(np.nan_to_num(errors, nan=8) ** 2))


def main(trials=20, first=0):
    seeds = range(first, first + trials)
    jobs = [(kind, seed, snr) for snr in (17, 0) for kind in KINDS for seed in seeds]
    with ProcessPoolExecutor() as pool:
        rows = pd.DataFrame(pool.map(trial, *zip(*jobs, strict=True)))
        errors = [np.median([*pool.map(zhao, seeds, [decay] * trials)]) for decay in (0, 0.3)]
    for by in (["snr_db", "kind"], ["snr_db"]):
        groups = rows.drop(columns="seed").groupby(by, sort=False)
        table = groups.mean(numeric_only=True).assign(seconds=groups["seconds"].median())
        table["over the bound"] **= 0.5
        print(table.round(3).to_string(), end="\n\n")
    print(rows[~rows["right"] | ~rows["named"]].round(2).to_string(), end="\n\n")
    print("Zhao and others, median r.m.s. error in Hz: {:.3f} and {:.3f}".format(*errors))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
