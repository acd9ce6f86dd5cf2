"""A folder of I and Q on its way through the workflow."""

import numpy as np
import pytest
import soundfile
from runs import CHIRPLIKE, rows_of, run
from sigmf import SigMFFile
from signals import noise

from chirplike.app.workflow.recordings import fingerprint

Z = 0.5 * np.exp(-0.5j * np.arange(600)) + 0.02 * noise(0, 1200).view(complex)
HZ = -0.5 * 8000 / (2 * np.pi)


@pytest.fixture
def folder(tmp_path):
    (radio := tmp_path / "radio").mkdir()
    for name in ("raw.cf32", "pair.sigmf-data"):
        Z.astype("<c8").tofile(radio / name)
    stated = {"core:datatype": "cf32_le", "core:sample_rate": 8000}
    recording = SigMFFile(data_file=radio / "pair.sigmf-data", global_info=stated)
    recording.add_capture(0, {"core:frequency": 1e6})
    recording.tofile(radio / "pair")
    soundfile.write(radio / "stereo.wav", np.c_[Z.real, Z.imag], 8000)
    return tmp_path


def test_either_file_of_a_pair_makes_its_results_stale(folder):
    before = fingerprint(meta := str(folder / "radio/pair.sigmf-meta"))
    Z.conj().astype("<c8").tofile(folder / "radio/pair.sigmf-data")
    assert fingerprint(meta) != before


@pytest.mark.slow
def test_a_folder_is_described_and_the_papers_estimator_is_passed_over(folder):
    run([*CHIRPLIKE, "run", "radio", "--sample-rate", "8000", "--iq"], folder)
    rows = rows_of(folder / "results/tables/descriptions.csv")
    assert [row["recording"] for row in rows] == ["pair", "raw", "stereo"]
    assert [float(row["frequency_hz"]) for row in rows] == pytest.approx([HZ] * 3, abs=0.1)
    assert float(rows[0]["rf_hz"]) == pytest.approx(1e6 + HZ, abs=0.1) and not rows[1]["rf_hz"]


@pytest.mark.slow
@pytest.mark.parametrize(("cells", "rf"), [("true,1MHz", 1e6 + HZ), ("110,Paris", None)])
def test_a_sheets_iq_and_centre_may_be_the_researchers_own(folder, cells, rf):
    name = "stereo.wav" if rf else "mono.wav"
    soundfile.write(folder / "radio/mono.wav", Z.real, 8000)
    (folder / "sheet.csv").write_text(f"path,IQ,centre\nradio/{name},{cells}\n")
    done = run([*CHIRPLIKE, "run", "--sample-sheet", "sheet.csv", "describe"], folder)
    (row,) = rows_of(folder / "results/tables/descriptions.csv")
    assert "warning" not in done.stderr and row["centre"] == cells.split(",")[1]
    assert (float(row["rf_hz"]) == pytest.approx(rf, abs=0.1)) if rf else not row["rf_hz"]
