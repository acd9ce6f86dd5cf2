"""Series as they were measured: with gaps, uneven times, errors, and rows in any order."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import chirplike
from chirplike import read
from chirplike.io.record import envelope
from chirplike.support.errors import ChirplikeWarning, InputError

pytestmark = pytest.mark.filterwarnings("error")

DAY = 86400
_RNG = np.random.default_rng(4)
N = 120
Y, E = _RNG.normal(size=N).round(4), _RNG.uniform(0.1, 0.3, N).round(3)
EVEN = np.arange(N) / 10
UNEVEN = np.r_[0, _RNG.uniform(0.05, 2, N - 1).cumsum()].round(5)


def table(heading, *columns):
    lines = [heading, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]
    return "\n".join(lines).lstrip() + "\n"


def stamps(step, start="2021-06-01", periods=N, zone=None):
    return np.array(pd.date_range(start, periods=periods, freq=step, tz=zone).strftime("%F %T"))


GRIDS = {
    "time (s)": (EVEN, 10),
    "time_ms": (np.arange(N) * 4, 250),
    "MJD": (59000 + np.arange(N) / 8, 8 / DAY),
    "date": (stamps("h"), 1 / 3600),
}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("heading", GRIDS)
def test_dropped_emptied_and_shuffled_rows_give_one_series(save, heading, seed):
    (times, rate), rng = GRIDS[heading], np.random.default_rng(seed)
    lost = np.r_[False, rng.random(N - 2) < rng.uniform(0.05, 0.4), False]
    kept, holed = np.flatnonzero(~lost), np.where(lost, np.nan, Y)
    for rows, cells, note in (
        (np.arange(N), np.where(lost, "", Y.astype(str)), f"{lost.sum()} empty cells"),
        (kept, Y, f"{lost.sum()} missing rows"),
        (kept[::-1], Y, "rows into the order of time"),
        (rng.permutation(kept), Y, "rows into the order of time"),
    ):
        found = read(save(table(f"{heading},y,y_err", times[rows], cells[rows], E[rows])))
        np.testing.assert_array_equal(found.samples, holed)
        np.testing.assert_array_equal(found.errors, np.where(lost, np.nan, E))
        assert found.times is None and found.sample_rate == pytest.approx(rate, rel=1e-12)
        assert note in " ".join(found.notes)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("heading", "zero"), [("HJD,mag", 2459000.5), ("", 2459000.5), ("day,y", 3)]
)
def test_uneven_times_in_any_order(save, heading, zero, seed):
    rows = np.random.default_rng(seed).permutation(N) if seed else np.arange(N)
    found = read(save(table(heading, zero + UNEVEN[rows], Y[rows])), auto_window=True)
    np.testing.assert_array_equal(found.samples, Y)
    np.testing.assert_allclose(found.times, UNEVEN * DAY, atol=1e-3)
    assert (found.sample_rate, found.time_unit, found.axes.first_time) == (None, "day", zero)


def test_naming_the_columns_and_the_unit(save):
    path = save(table("v,spread,when", Y, E, UNEVEN))
    for options in ({"time": "when", "error": "spread"}, {"time": 3, "error": "2"}):
        found = read(path, time_unit="hour", **options)
        np.testing.assert_allclose(np.c_[found.samples, found.errors], np.c_[Y, E])
        np.testing.assert_allclose(found.times, UNEVEN * 3600)
    plain = read(save(table("t,y,dy", UNEVEN, Y, E)), time="none", error="none")
    assert plain.times is plain.errors is plain.sample_rate is None
    np.testing.assert_array_equal(plain.samples, Y)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "when"}, r"time is 'when'.*one of: 1 \('t \(s\)'\)"),
        ({"error": 9}, "error is 9"),
        ({"error": "y", "column": "y"}, "set as the errors too"),
        ({"time_unit": "furlong"}, "time_unit is 'furlong'"),
        ({"time": "none", "time_unit": "day"}, "no column is known to be the time"),
        ({"sample_rate": 10}, "needs evenly spaced samples"),
        ({"resample": 10}, "resample needs evenly spaced samples"),
        ({"start": "1000s"}, "Set an earlier start"),
    ],
)
def test_bad_options_for_a_series(save, options, message):
    with pytest.raises(InputError, match=rf"signal\.txt: .*{message}"):
        read(save(table("t (s),y,dy", UNEVEN, Y, E)), **options)


@pytest.mark.parametrize("names", ["flux,flux_err", "mag,magerr", "vel,errvel", "y,dy", "V,e_V"])
def test_errors_are_known_by_their_heading(save, names):
    found = read(save(table(f"time,{names}", EVEN, Y, E)))
    np.testing.assert_array_equal(np.c_[found.samples, found.errors], np.c_[Y, E])


def test_each_signal_has_its_own_errors(save):
    path = save(table("time,a,b,b_err,a_err", EVEN, Y, -Y, 2 * E, E))
    np.testing.assert_array_equal(read(path, column="a").errors, E)
    np.testing.assert_array_equal(read(path, column="b").errors, 2 * E)


def test_errors_do_not_stand_in_for_a_signal_that_cannot_be_read(save):
    path = save(table("time,y,dy", EVEN, [f"{y} mag" for y in Y], E))
    with pytest.raises(InputError, match=r"column 2 \('y'\) does not hold plain numbers"):
        read(path)
    np.testing.assert_array_equal(read(path, column=3).samples, E)


def test_an_error_with_both_signs_is_a_signal(save):
    assert read(save(table("time,y,error", EVEN, Y, Y[::-1])), column="y").errors is None


def test_samples_without_a_usable_error_or_time_are_left_out(save):
    holed = np.where(np.arange(N) == 7, np.nan, Y)
    for times, errors, message in (
        (EVEN, np.where(np.isnan(holed), 0, E), "1 sample whose error is .* line 9"),
        (np.where(np.isnan(holed), "", EVEN.astype(str)), E, "1 sample without a time .* line 9"),
    ):
        with pytest.warns(ChirplikeWarning, match=message):
            found = read(save(table("time,y,dy", times, Y, errors)))
        np.testing.assert_array_equal(found.samples, holed)


def test_a_window_of_uneven_times(save):
    path = save(table("day,y,dy", UNEVEN, Y, E))
    rows = (UNEVEN >= 20) & (UNEVEN < 50)
    by_rows = {"start": int(rows.argmax()), "length": int(rows.sum())}
    for found in (read(path, start="20d", length="30days"), read(path, **by_rows)):
        np.testing.assert_array_equal(np.c_[found.samples, found.errors], np.c_[Y, E][rows])
        np.testing.assert_allclose(found.times / DAY + found.axes.first_time, UNEVEN[rows])


def test_a_long_series_with_gaps_is_used_whole(save):
    y = np.tile(Y, 40)
    y[1000:2500] = np.nan
    path = save(table("hours,y", np.arange(len(y)), y))
    np.testing.assert_array_equal(read(path, auto_window=True).samples, y)
    assert np.isnan(envelope(path, points=48)).all(axis=1).sum() == 15
    with pytest.raises(InputError, match="holds only gaps"):
        read(path, start=1200, length=100)


def test_resample_refuses_only_a_window_with_gaps(save):
    path = save(table("time,y", np.arange(8 * N) / 10, np.r_[np.tile(Y, 7), np.nan, Y[1:]]))
    with pytest.raises(InputError, match="resample needs even samples without gaps"):
        read(path, resample=5)
    assert np.isfinite(read(path, length=200, resample=5).samples).sum() == 100


def test_track_refuses_uneven_times(save):
    with pytest.raises(InputError, match=r"signal\.txt: track needs evenly spaced samples"):
        chirplike.track(save(table("time (s),y", UNEVEN, Y)), "chirp-like")


def test_replicates_keep_their_times(save):
    times = np.repeat(4 * np.arange(N // 3), 3)
    for text, unit in (
        (table("hours,y", times, Y), 3600),
        (table("time (s),rep,y", times // 4, np.tile([1, 2, 3], N // 3), Y), 1 / 4),
    ):
        found = read(save(text), column="y")
        np.testing.assert_array_equal(np.c_[found.times, found.samples], np.c_[times * unit, Y])
        assert "kept 80 repeated times" in found.notes


@pytest.mark.parametrize(
    ("labels", "times", "wanted"),
    [
        (["a"] * N, np.tile(EVEN[:60], 2), 2),
        (np.repeat(["a", "b"], 60), np.tile(EVEN[:60], 2), "b"),
        (np.tile(["a", "b"], 60), np.repeat(EVEN[:60], 2), "id=b"),
        (np.tile(["a", "b"], 60), np.repeat(stamps("D")[:60], 2), "b"),
        (np.repeat([1, 2], 60), np.r_[UNEVEN[::2], UNEVEN[1::2]], "2"),
    ],
    ids=["unlabelled", "stacked", "interleaved", "dated", "uneven"],
)
def test_of_several_series_in_one_table_one_is_chosen(save, labels, times, wanted):
    path = save(table("id,time (s),y", labels, times, Y))
    with pytest.raises(InputError, match=r"2 series\. Set series .* one of: (a, b|1, 2);"):
        read(path, column="y")
    own = Y[1::2] if labels[0] != labels[1] else Y[60:]
    np.testing.assert_array_equal(read(path, column="y", series=wanted).samples, own)
    assert len(read(path, column="y", series="all").times) == N
    with pytest.raises(InputError, match="no row has the label 'c'"):
        read(path, column="y", series="c")


def test_a_series_may_need_two_labels(save):
    stars, bands = np.repeat(["A", "B"], 60), np.tile(["g", "r"], 60)
    path = save(
        table("MJD,star,filter,y", 59000 + np.r_[UNEVEN[::2], UNEVEN[1::2]], stars, bands, Y)
    )
    with pytest.raises(InputError, match="as in 'B,filter=g'"):
        read(path, series="B")
    np.testing.assert_array_equal(read(path, series="B,filter=r").samples, Y[61::2])


def test_a_remark_on_one_row_makes_no_second_series(save):
    sites = np.where(np.arange(N) == 7, '"pier,\nrepaired"', "pier")
    np.testing.assert_array_equal(read(save(table("time,y,site", EVEN, Y, sites))).samples, Y)


@pytest.mark.parametrize("way", [1, -1])
def test_rounded_times_are_no_replicates(save, way):
    times = (np.arange(N) / 270).round(2)
    found = read(save(table("time (s),y", times[::way], Y[::way])))
    np.testing.assert_array_equal(found.samples, Y)
    assert found.sample_rate == pytest.approx(270, rel=0.005)


@pytest.mark.parametrize(
    "times",
    [
        np.arange(N) // 3,
        np.delete(np.arange(N + 40) / 270, np.s_[50:90]).round(2),
        [stamp[:-3] for stamp in stamps("40s")],
    ],
    ids=["alike", "with a gap", "minutes"],
)
def test_repeats_may_be_replicates_or_rounding(save, times):
    with pytest.raises(InputError, match=r"--series all.*--time none"):
        read(path := save(table("time (s),y", times, Y)))
    assert len(np.unique(read(path, series="all").times)) == len(set(times))
    np.testing.assert_array_equal(read(path, time="none", sample_rate=3, column="y").samples, Y)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("lost", [[], [10, 30]])
@pytest.mark.parametrize("step", ["h", "30min"])
@pytest.mark.parametrize(
    ("start", "zone"),
    [("2021-03-26", "Europe/Paris"), ("2021-11-05", "US/Eastern"), ("2021-10-01", "Australia/NSW")],
)
def test_a_change_of_summer_time_needs_the_zone(save, start, zone, step, lost, way):
    times, y = stamps(step, start, 2 * N, zone), np.tile(Y, 2)
    path = save(table("time,y", np.delete(times, lost)[::way], np.delete(y, lost)[::way]))
    with pytest.raises(InputError, match=r"summer time.*--timezone"):
        read(path)
    y[lost] = np.nan
    found = read(path, timezone=zone)
    np.testing.assert_array_equal(found.samples, y)
    assert found.sample_rate == pytest.approx(1 / (3600 if step == "h" else 1800))


def test_an_hour_missing_on_such_a_sunday_is_a_gap_in_utc(save):
    times = np.delete(stamps("h", "2021-03-26", N + 1), 49)
    for cells, options in ((times, {"timezone": "UTC"}), ([f"{t}Z" for t in times], {})):
        found = read(save(table("time,y", cells, Y)), **options)
        assert np.flatnonzero(np.isnan(found.samples)).tolist() == [49]
    with pytest.raises(InputError, match="Europe/Paris skipped '2021-03-28 02:00"):
        read(save(table("time,y", times, Y)), timezone="Europe/Paris")
    with pytest.raises(InputError, match="Give a zone such as"):
        read(save(table("time,y", times, Y)), timezone="../Paris")


def test_an_hour_missing_on_a_weekday_is_only_a_gap(save):
    found = read(save(table("time,y", np.delete(stamps("h", "2021-03-26", N + 1), 74), Y)))
    assert np.flatnonzero(np.isnan(found.samples)).tolist() == [74]


def test_a_doubtful_column_without_a_heading(save):
    with pytest.warns(ChirplikeWarning, match="set time to 1"):
        read(save(table("", EVEN[np.argsort(Y)], Y)), column=2)
    with pytest.raises(InputError, match="may count seconds or days"):
        read(save(table("", 59000 + EVEN, Y)), column=2)


def test_matlabs_day_numbers_and_errors(tmp_path, save):
    days = 737791 + np.arange(N) / 24  # from 2020-01-01
    savemat(tmp_path / "a.mat", {"t": days, "h": Y, "h_err": E})
    for found in (read(tmp_path / "a.mat"), read(save(table("", days, Y)))):
        assert found.sample_rate == pytest.approx(1 / 3600, rel=1e-12)
        assert found.axes.dated and found.axes.first_time == pd.Timestamp("2020").timestamp()
    np.testing.assert_array_equal(read(tmp_path / "a.mat").errors, E)


def test_times_summed_in_single_precision_yield_to_the_stated_rate(tmp_path):
    times = np.full(40 * N, 1 / 1280, "f4").cumsum()
    savemat(tmp_path / "a.mat", {"time": times, "y": np.tile(Y, 40), "Time_Sample_Rate": 1280})
    assert read(tmp_path / "a.mat").sample_rate == 1280
