"""A column that could be the time is understood and checked, or named in a warning."""

import re

import numpy as np
import pandas as pd
import pytest

from chirplike import read
from chirplike.support.errors import ChirplikeWarning, InputError

pytestmark = pytest.mark.filterwarnings("error")

N = 400
X = np.random.default_rng(2).normal(size=N).round(4)
I = np.arange(N)  # noqa: E741
HOUR, DAY = 3600, 86400
YEAR = 365.25 * DAY


def dates(spelling, step, start="1999-03-01"):
    return list(pd.date_range(start, periods=N, freq=step).strftime(spelling))


def numbers(values, spelling="{}"):
    return [spelling.format(value) for value in values]


def table(heading, times):
    top = f"{heading};y\n" if heading else ""
    return top + "".join(f"{time};{value}\n" for time, value in zip(times, X, strict=False))


_DAYS = pd.date_range("1999-03-01", periods=N)
# heading, cells, step in seconds, unit
TIMES = {
    "day first": ("Date", dates("%d/%m/%Y %H:%M", "h"), HOUR, "hour"),
    "month first": ("Date", dates("%m/%d/%y %I:%M:%S %p", "h"), HOUR, "hour"),
    "dots": ("", dates("%d.%m.%Y", "D"), DAY, "day"),
    "slashes": ("when", dates("%Y/%m/%d", "7D"), 7 * DAY, "day"),
    "month names": ("", dates("%d-%b-%y", "D"), DAY, "day"),
    "long": ("d", dates("%A, %B %d, %Y", "D"), DAY, "day"),
    "ctime": ("d", dates("%a %b %d %H:%M:%S %Y", "min"), 60, "minute"),
    "no year": ("d", dates("%b %d", "D", "1999-12-01"), DAY, "day"),
    "Chinese": ("d", dates("%Y年%m月%d日", "D"), DAY, "day"),
    "compact": ("date", dates("%Y%m%d", "D"), DAY, "day"),
    "compact hours": ("", dates("%Y%m%d%H", "6h"), 6 * HOUR, "hour"),
    "compact stamp": ("d", dates("%Y%m%dT%H%M%SZ", "s"), 1, None),
    "summer time": (
        "d",
        numbers(pd.date_range("2021-03-20", periods=N, freq="h", tz="Europe/Paris")),
        HOUR,
        "hour",
    ),
    "weeks": ("d", dates("%G-W%V", "7D"), 7 * DAY, "day"),
    "months": ("Month", dates("%Y-%m", "MS"), YEAR / 12, "year"),
    "compact months": ("month", dates("%Y%m", "MS"), YEAR / 12, "year"),
    "short months": ("", dates("%b-%y", "MS", "1955-01-01"), YEAR / 12, "year"),
    "month ends": ("d", dates("%d/%m/%Y", "ME"), YEAR / 12, "year"),
    "firsts": ("d", dates("%m/%d/%Y", "MS"), YEAR / 12, "year"),
    "IMF months": ("d", dates("%YM%m", "MS"), YEAR / 12, "year"),
    "quarters": ("d", numbers(pd.period_range("1900", periods=N, freq="Q")), YEAR / 4, "year"),
    "date and time": ("Date;Time", dates("%d/%m/%Y;%H:%M", "15min"), 900, "hour"),
    "date and hour": ("d;hr", dates("%Y-%m-%d;%H", "h"), HOUR, "hour"),
    "year and month": ("Year;Month", dates("%Y;%b", "MS"), YEAR / 12, "year"),
    "fields": ("YY;MM;DD;hh;mm", dates("%Y;%m;%d;%H;%M", "10min"), 600, "hour"),
    "day of year": ("year;doy", dates("%Y;%j", "D"), DAY, "day"),
    "past midnight": ("time", dates("%H:%M", "10min"), 600, "hour"),
    "stopwatch": ("time", dates("%M:%S.%f", "250ms"), 0.25, None),
    "years": ("YEAR", numbers(1700 + I), YEAR, "year"),
    "decimal years": ("", numbers(1980 + (I + 0.5) / 12, "{:.3f}"), YEAR / 12, "year"),
    "decimal days": (
        "decimal date",
        numbers(_DAYS.year + (_DAYS.day_of_year - 0.5) / (365 + _DAYS.is_leap_year), "{:.4f}"),
        DAY,
        "year",
    ),
    "Julian": ("BJD_TDB", numbers(2459000.5 + I / 48, "{:.5f}"), 1800, "day"),
    "modified Julian": ("MJD", numbers(59000 + I), DAY, "day"),
    "serial days": ("Date", numbers(44256 + I / 24, "{:.5f}"), HOUR, "day"),
    "Unix": ("timestamp", numbers(1614556800 + 3600 * I), HOUR, "hour"),
    "days": ("day", numbers(I), DAY, "day"),
    "minutes": ("time (min)", numbers(I / 2), 30, "minute"),
    "pandas durations": ("d", numbers(pd.to_timedelta(I * 20, "min")), 1200, "hour"),
    "ISO durations": ("d", [f"PT{i // 6}M{i % 6}0S" for i in I], 10, None),
    "with a unit": ("d", numbers(I * 4, "{} ms"), 0.004, None),
    "rounded to the last digit": ("", numbers(I / 96000, "{:.5f}"), 1 / 96000, None),
    "whole milliseconds": ("time_ms", numbers(I / 0.3, "{:.0f}"), 1 / 300, None),
}


@pytest.mark.parametrize("form", TIMES)
def test_times_give_the_step_and_show_a_gap(save, form):
    heading, times, step, unit = TIMES[form]
    recording = read(save(table(heading, times)))
    np.testing.assert_array_equal(recording.samples, X)
    assert (recording.sample_rate, recording.time_unit) == (pytest.approx(1 / step, 1e-12), unit)
    path = save(table(heading, times[:150] + times[157:]))
    if form == "no year":  # without even steps, "Dec 02" is also a month of 2002
        with pytest.raises(InputError, match="by the order of day, month and year"):
            read(path)
        return
    if form == "rounded to the last digit":
        with pytest.raises(InputError, match=r"skips steps regularly.*--time none"):
            read(path)
        return
    holed = read(path)
    np.testing.assert_array_equal(holed.samples, np.insert(X[:-7], 150, [np.nan] * 7))
    assert holed.sample_rate == pytest.approx(1 / step, 1e-12)


def test_one_missing_row_is_not_taken_for_rounding(save):
    for heading, times in (("", numbers(I / 1e5, "{:.5f}")), ("ms", numbers(I))):
        for lost in ({200}, {100, 300}, {50, 200, 310}):
            holed = read(save(table(heading, [t for i, t in enumerate(times) if i not in lost])))
            assert set(np.flatnonzero(np.isnan(holed.samples))) == lost


def test_day_and_month_that_steps_cannot_tell_apart(save):
    with pytest.raises(InputError, match="a step of 1 day or a step of 1 month"):
        read(save(table("d", dates("%d/%m/%Y", "D")[:12])))


def test_signals_with_the_names_of_calendar_fields(save):
    rain = I % 7 + 1
    path = save("year,mm\n" + "".join(f"{1600 + i},{mm}\n" for i, mm in enumerate(rain)))
    np.testing.assert_array_equal(read(path).samples, rain)
    path = save("date,hr\n" + "".join(f"2021-03-01,{60 + n}\n" for n in rain))
    np.testing.assert_array_equal(read(path).samples, 60 + rain)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%b %d %Y"])
def test_a_faulty_first_row_is_no_header(save, spelling):
    text = table("Date", dates(spelling, "D"))
    with pytest.raises(InputError, match="line 2"):
        read(save(text.replace(f";{X[0]}\n", ";about 0.5\n", 1)))
    recording = read(save(text.replace(f";{X[0]}\n", ";\n", 1)))
    assert (recording.start, recording.samples.tolist()) == (1, X[1:].tolist())


def test_working_days_leave_gaps_for_weekends(save):
    recording = read(save(table("d", dates("%d/%m/%Y", "B"))))
    assert recording.sample_rate == 1 / DAY
    assert set(np.flatnonzero(np.isnan(recording.samples)) % 7) == {5, 6}


@pytest.mark.parametrize(
    "times",
    [
        [f"Week {i}" for i in I],
        [f"{i // 12 + 1}-{i % 12 + 1:02}" for i in I],
        numbers(np.random.default_rng(0).exponential(size=N).cumsum().round(3)),
        numbers(I % 12 + 1),
    ],
    ids=lambda times: times[1],
)
def test_a_column_that_may_be_time_is_named(save, times):
    with pytest.warns(ChirplikeWarning, match=re.escape(f"column 1 ('a'), with {times[0]!r}")):
        assert read(save(table("a", times)), column="y").sample_rate is None


@pytest.mark.parametrize(
    ("times", "named", "options", "step"),
    [
        (dates("%H:%M", "min"), "--time-unit", {"time_unit": "hour"}, 60),
        (dates("%H:%M", "min"), "--time-unit", {"time_unit": "min"}, 1),
        (numbers(1900 + I / 4), "--time-unit", {"time_unit": "year"}, 365.25 * DAY / 4),
        (numbers(44256 + I / 24), "--time-unit", {"time_unit": "day"}, HOUR),
        (dates("%d janv. %Y", "D"), "--time none", {"time": "none", "sample_rate": "1/day"}, DAY),
        (dates("%Y-%m-%d", "h"), "--time none", {"time": "none", "sample_rate": "1/h"}, HOUR),
    ],
    ids=["hours", "minutes", "quarters", "serial", "French", "dates alone"],
)
def test_doubtful_times_stop_and_name_the_option(save, times, named, options, step):
    with pytest.raises(InputError, match=named):
        read(path := save(table("time", times)))
    found = read(path, **options)
    np.testing.assert_array_equal(found.samples, X)
    assert found.sample_rate == pytest.approx(1 / step)


@pytest.mark.parametrize(
    ("cell", "per_year", "days"),
    [
        ("{}.{:02}".format, 12, 365.25 / 12),
        ("{},{:02}".format, 12, 365.25 / 12),
        ("{}.{}".format, 12, 365.25 / 12),
        (lambda year, month: f"{year + month / 100:g}", 12, 365.25 / 12),  # as a spreadsheet saves
        ("{}.{}".format, 4, 365.25 / 4),
        ("{}.{:03}".format, 365, 1),
        (lambda year, month: f"{year + (month - 1) / 12:.3f}", 12, 365.25 / 12),
    ],
)
def test_decimals_of_a_year_may_count_its_months_quarters_or_days(save, cell, per_year, days):
    rows = (f"{cell(2013 + i // per_year, i % per_year + 1)};{x}\n" for i, x in enumerate(X))
    found = read(save("date;y\n" + "".join(rows)))
    np.testing.assert_array_equal(found.samples, X)
    assert found.sample_rate == pytest.approx(1 / (days * DAY))


def test_one_empty_cell_does_not_turn_months_into_decimal_years(save):
    months = [f"{2013 + i // 12}.{i % 12 + 1:02}" * (i != 5) for i in range(N)]
    with pytest.warns(ChirplikeWarning, match="1 sample without a time"):
        found = read(save(table("date", months)))
    np.testing.assert_array_equal(found.samples, np.where(I == 5, np.nan, X))


def test_slow_series_are_not_spoken_of_as_sound(save):
    spots = np.maximum(5, 80 * np.sin(I * 2 * np.pi / 11) + X).round(1)
    path = save("year,spots\n" + "".join(f"{1600 + i},{n}\n" for i, n in enumerate(spots)))
    with pytest.warns(ChirplikeWarning, match="floor or ceiling"):
        recording = read(path, start="100years", length="220 years")
    np.testing.assert_array_equal(recording.samples, spots[100:320])
    assert "(220 years from 100 years)" in recording.notes[-1]
    assert not re.search("Hz|gain| ms", " ".join(recording.notes + recording.warnings))


def test_a_rate_per_year(save):
    body = "\n".join(map(str, X))
    for recording in (read(save(body), sample_rate="12/year"), read(save("# fs: 12/yr\n" + body))):
        assert (recording.sample_rate, recording.time_unit) == (12 / YEAR, "year")


def test_a_doubtful_clock_that_is_not_the_time_stops_nothing(save):
    days = pd.date_range("2021-08-01", periods=N)
    sunrises = (days + pd.to_timedelta(360 + I * 7 // 5, "min")).strftime("%H:%M")
    rows = (f"{d:%Y-%m-%d},{s},{x}\n" for d, s, x in zip(days, sunrises, X, strict=True))
    found = read(save("date,sunrise,y\n" + "".join(rows)))
    assert found.sample_rate == pytest.approx(1 / DAY)


def test_an_arrays_straying_clock_is_named(tmp_path):
    array = np.zeros(N, [("time", "f8"), ("clock", "m8[s]"), ("y", "f8")])
    array["time"], array["clock"], array["y"] = I / 4, np.cumsum(I % 7 + 1), X
    np.save(tmp_path / "a.npy", array)
    with pytest.warns(ChirplikeWarning, match="'clock'.* uneven steps"):
        assert read(tmp_path / "a.npy").sample_rate == 4
