"""LaTeX tables that need no packages, and compile alone or through \\input."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

_ROWS_PER_PAGE = 36
# \@nodocument is \relax once a document has begun.
_OPENING = r"""\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\chirplikeend{}
\else
  \documentclass{article}
  \setlength{\textwidth}{7.3in}\setlength{\oddsidemargin}{-0.5in}
  \setlength{\textheight}{9.5in}\setlength{\topmargin}{-0.8in}
  \def\chirplikeend{\end{document}}
  \begin{document}
\fi
"""
_SYMBOLS = {
    **{symbol: f"\\{symbol}" for symbol in "&%$#_"},
    **{symbol: rf"\texttt{{\char{ord(symbol)}}}" for symbol in '\\~^"`<>|{}'},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*"},  # inert after \\
    **{
        "–": "--",
        "−": "$-$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "ß": r"\ss{}",
        "ø": r"\o{}",
        "Ø": r"\O{}",
    },
    **{"æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "ł": r"\l{}", "Ł": r"\L{}"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escape(text: str) -> str:
    """Any text as LaTeX that prints it. What pdfLaTeX has no glyph for shows as its code point."""
    pieces: list[str] = []
    for character in unicodedata.normalize("NFD", text):
        if character in "-'" and pieces[-1:] == [character]:
            pieces.append("{}")  # no ligature
        if character in _ACCENTS and pieces and pieces[-1].isalpha():
            pieces[-1] = f"\\{_ACCENTS[character]}{{{pieces[-1]}}}"
        elif character in _SYMBOLS or " " <= character <= "~":
            pieces.append(_SYMBOLS.get(character, character))
        else:
            pieces.append(f"{{[}}U+{ord(character):04X}{{]}}")
    return "".join(pieces)


def wrapped(name: str) -> str:
    """A name as a cell. A long one is broken over lines, so that the table fits the page."""
    if len(name) <= 12:
        return escape(name)
    parts = map(escape, re.findall(r"[^\W_]{1,6}|.", unicodedata.normalize("NFC", name), re.DOTALL))
    return r"\parbox[t]{2.6cm}{\raggedright " + r"\allowbreak{}".join(parts) + r"\strut}"


def number(value: float, style: str = ".2e") -> str:
    mantissa, _, exponent = format(value, style).partition("e")
    return f"${mantissa}\\times10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def spanning(columns: int, content: str) -> str:
    return f"\\multicolumn{{{columns}}}{{c}}{{{content}}}"


def table(
    caption: str, alignment: str, header: Sequence[Sequence[str]], rows: Sequence[Sequence[str]]
) -> str:
    """One table, continued over pages if it is long. Cells are LaTeX; an empty row is a rule."""

    def lines(block: Iterable[Sequence[str]]) -> list[str]:
        return [" & ".join(row) + r" \\" if row else r"\hline" for row in block]

    pages = [rows[start : start + _ROWS_PER_PAGE] for start in range(0, len(rows), _ROWS_PER_PAGE)]
    return "\n".join(
        line
        for index, page in enumerate(pages or [[]])
        for line in [
            r"\begin{center}\begin{minipage}{\linewidth}\centering\footnotesize",
            (caption if index == 0 else "(continued)") + r"\par\medskip",
            f"\\begin{{tabular}}{{{alignment}}}",
            *lines([[], *header, [], *page, []]),
            r"\end{tabular}\end{minipage}\end{center}",
        ]
    )


def document(tables: Iterable[str]) -> str:
    return _OPENING + "\n\n".join(tables) + "\n\\chirplikeend\n"
