"""Read one window of a recording."""

from chirplike.audio.windows.choice import auto_window as suited
from chirplike.core.recording import Recording
from chirplike.io.common.faults import PathLike
from chirplike.io.record import open_record, signal_choice
from chirplike.support.flags import issue


def read(
    path: PathLike,
    *,
    start: float | str | None = None,
    length: float | str | None = None,
    channel: int | str | None = None,
    column: int | str | None = None,
    variable: str | None = None,
    sample_rate: float | str | None = None,
    resample: float | str | None = None,
    time: int | str | None = None,
    time_unit: str | None = None,
    timezone: str | None = None,
    error: int | str | None = None,
    series: int | str | None = None,
    encoding: str | None = None,
    iq: bool | None = None,
    centre: float | str | None = None,
    auto_window: bool = False,
) -> Recording:
    """Read a signal from audio, text, an instrument's export, I/Q, SigMF, .npy, .mat or .xlsx.

    Parameters
    ----------
    path : path-like
        The file. Its format is told from its content.
    start, length : int or str, optional
        The window: samples of the file (from 0), or a time such as "0.5s" or "50ms".
    channel : int or "mean", optional
        The audio channel, from 1. By default it is the strongest.
    column : int or str, optional
        The column's number, from 1, or its name. "name:2" is the column headed 2.
    variable : str, optional
        The .mat variable ("trial.signal" for a field of a struct), the .xlsx sheet, or the
        number of a LabVIEW segment.
    sample_rate : float, optional
        The file's rate in Hz, or one such as "12/year". It replaces the file's own, with a warning.
    resample : float, optional
        The rate in Hz to resample the window to. It needs even samples without gaps, and
        leaves out their errors.
    time, error : int or str, optional
        The column of the times, or of the samples' standard errors, given like `column`, or a
        .mat variable. Needed only where the headings do not say it; "none" ignores them.
    time_unit : str, optional
        What the times count, such as "ms" or "day", where their heading does not say it.
    timezone : str, optional
        Of dates and times that give no offset: such as "Europe/Paris", "UTC" or "+01:00".
    series : str or int, optional
        Of a table that holds several: its label, such as "r" or "filter=r", or else its number.
        "all" takes all rows for one series, at the times that they give.
    encoding : str, optional
        The code page of text that is not UTF-8, such as "cp1251". By default it is cp1252.
    iq : bool, optional
        Two channels or columns are I and Q: the first two, or `channel` or `column` and the next.
        Complex formats, and columns headed I and Q, need no option.
    centre : float or str, optional
        The frequency that a receiver moved to 0 Hz, such as "433.92MHz". It replaces the file's.
    auto_window : bool
        Return a window that suits a fit: by default a short, loud call or else a loud, steady
        50 ms, but all of a series with gaps or uneven times. Otherwise a missing `start` or
        `length` means the start or the end of the file.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in more than one way.

    Examples
    --------
    >>> read("vowel.wav", start="0.5s", length="50ms", resample=10_000)  # doctest: +SKIP
    """
    choice = signal_choice(locals())
    with open_record(path, resample=resample, **choice) as record:
        window = suited(record, start, length) if auto_window else record.window(start, length)
        recording = record.cut(window)
    issue(recording.warnings)
    return recording
