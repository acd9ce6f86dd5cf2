"""Text for consoles that lack Unicode, and a bar for a long search."""

import codecs
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from chirplike.support import progress

_SPELLINGS = {
    **{"≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "±": "+/-", "×": "x", "·": "*", "−": "-"},
    **{"–": "-", "—": "-", "‘": "'", "’": "'", "“": '"', "”": '"', "→": "->", "√": "sqrt"},
    **{"²": "^2", "³": "^3", "µ": "u", "μ": "u", "°": " deg", "∞": "inf", "λ": "lambda"},
}
_GREEK = re.compile(r"GREEK (?:SMALL|CAPITAL) LETTER (\w+)")
_QUIET_SECONDS = 2
_REFRESH_SECONDS = 0.1


def spell_out_symbols() -> None:
    """Where the console cannot show a symbol, write it in ASCII: ≤ as <=, and β as beta."""
    codecs.register_error("spell_out", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="spell_out")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if greek := _GREEK.fullmatch(unicodedata.name(character, "")):
        return greek[1].lower()
    plain = unicodedata.normalize("NFKC", character)  # subscripts, the ellipsis, thin spaces
    return plain if plain.isascii() else character.encode("ascii", "backslashreplace").decode()


@contextmanager
def search_progress(name: str, wanted: bool = True) -> Iterator[None]:
    """On a terminal, show how far the searches in this block are, once they take a while."""
    if not (wanted and sys.stderr.isatty()):
        yield
        return
    from tqdm import tqdm

    layout = "{desc} |{bar}| {n} of at most {total} [{elapsed}]"
    with tqdm(
        total=1,
        delay=_QUIET_SECONDS,
        mininterval=_REFRESH_SECONDS,
        leave=False,
        miniters=0,
        bar_format=layout,
    ) as bar:

        def show(stage: str, done: int, most: int) -> None:
            bar.total = max(most, done, 1)
            bar.set_description_str(f"{name}: {stage}", refresh=False)
            bar.update(done - bar.n)

        with progress.listening(show):
            yield
