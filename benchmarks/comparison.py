"""The cost of a comparison, and each estimator's threshold: python -m benchmarks.comparison."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import chirplike
from chirplike.study.comparison.design import BUILT_IN

CHIRP = [{"a": 1, "b": 0, "alpha": 1.0, "beta": 0.001}]
STUDY = {
    "signals": [{"name": "chirp", "components": CHIRP}],
    "sizes": [256],
    "noises": [{"name": "iid"}],
    "snr_db": list(range(-15, 21, 5)),
    "estimators": {name: name for name in ("joint", "dpt", "cpf")},
}


def print_cost() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tables = set()
        for cores, chunk_size in ((2, 1000), (1, 350)):
            study = json.dumps(STUDY | {"chunk_size": chunk_size})
            command = [sys.executable, "-m", "chirplike", "run", "simulation", f"--cores={cores}"]
            command += [f"--out={folder}/{cores}", "--config", f"simulation={study}"]
            started = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            seconds = time.perf_counter() - started
            print(f"The workflow, {cores} cores, chunks of {chunk_size}: {seconds:.0f} s")
            tables.add(Path(f"{folder}/{cores}/tables/comparison.csv").read_bytes())
        print(f"The tables {'have the same bytes' if len(tables) == 1 else 'DIFFER'}.\n")


def print_thresholds() -> None:
    print("| Samples | Estimator | Threshold, dB | β's MSE over the bound at 10 dB | ms |")
    print("|---" * 5 + "|")
    for is_complex in (False, True):
        for name in BUILT_IN:
            lowest = -4 if name in ("dpt", "cpf") else -10
            levels = [*range(lowest, lowest + 7), 10]
            table = chirplike.compare(CHIRP, [name], [256], levels, complex=is_complex)
            row = table.query("parameter == 'beta'").iloc[-1]
            ratio = f"{row.mse / row.cramer_rao:.2f} ± {1.96 * row.mse_se / row.cramer_rao:.2f}"
            cells = name, f"{row.threshold_db:g}", ratio, f"{1e3 * table.seconds.mean():.2g}"
            print(f"| {'complex' if is_complex else 'real'} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    print_cost()
    print_thresholds()
