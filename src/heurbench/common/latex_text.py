"""Escapes any text as ASCII that pdflatex prints correctly without extra packages."""

import re
import unicodedata

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA").title()
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_MATH = {
    "−": "-",
    "×": r"\times",
    "±": r"\pm",
    "≤": r"\leq",
    "≥": r"\geq",
    "≈": r"\approx",
    "†": r"\dagger",
    "‡": r"\ddagger",
    "·": r"\cdot",
    "→": r"\to",
    "∞": r"\infty",
    "µ": r"\mu",
} | {letter: "\\" + (name.lower() if letter.islower() else name) for letter, name in _GREEK.items()}
_WORDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "|": "textbar",
    "<": "textless",
    ">": "textgreater",
    "`": "textasciigrave",
    "§": "S",
    "…": "dots",
    "ł": "l",
    "Ł": "L",
    "ø": "o",
    "Ø": "O",
    "ß": "ss",
    "æ": "ae",
    "Æ": "AE",
    "œ": "oe",
    "–": "textendash",
    "—": "textemdash",
    "ı": "i",
    "®": "textregistered",
}
_WRITTEN = (
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {sign: f"\\{word}{{}}" for sign, word in _WORDS.items()}
    | {sign: f"\\ensuremath{{{math}}}" for sign, math in _MATH.items()}
    | {"[": "{[}", "]": "{]}", "*": "{*}"}  # after \\ they would be its arguments
    | {'"': r"\texttt{\char34}", "‘": "`", "’": "'", "“": "``", "”": "''"}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escape(text: str) -> str:
    """Escape text for LaTeX. A character that has no macro is written as its code: [U+4E2D]."""
    written = "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))
    return re.sub(r"-(?=-)", "-{}", written)


def _character(sign: str) -> str:
    if sign in _WRITTEN:
        return _WRITTEN[sign]
    if " " <= sign <= "~":
        return sign
    letter, *accents = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(sign):04X}{{]}}"
