"""Text files as people have them: any common encoding, any line ends."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_FILE_BYTES, MAX_LINES, MAX_NUMBER

_ENCODINGS = ["utf-8", "windows-1252", "latin-1"]
"""Tried in this order, after a byte-order mark. Latin-1 takes any bytes, so nothing is guessed."""
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook: unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file: save it as CSV or plain text",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"%PDF": "a PDF, not a text file",
    b"{\\rtf": "rich text: save it as plain text",
    b"version https://git-lfs": "a Git LFS pointer, not the data: run `git lfs pull`",
}
_WEB_PAGE = re.compile(r"\s*<(!doctype|html|head|body|\?xml|!--|meta|title|script|div|h1)", re.I)
_TERMINAL_CODE = re.compile(
    r"\x1b(?:\[[0-?]*[ -/]*[@-~]|[\]PX^_][^\a\x1b\n]*(?:\a|\x1b\\)|[ -/]*[0-~])|[\a\x0e\x0f]"
)
"""ECMA-48's control sequences, strings and other escapes; the bell; and shifts of the alphabet."""
_TO_ANOTHER_LINE = re.compile(r"\x1b(?:\[[\d;]*[ABEFHdfu]|\[0*1?G|[8EMc])")
_FORWARD, _BACK = re.compile(r"\x1b\[\d*[CG]"), re.compile(r"\x1b\[(\d{0,4})D")
_LINE = re.compile(r"\S[^\n]*")


def read_text(path: Path | str, max_bytes: int = MAX_FILE_BYTES) -> str:
    """A file's text, its lines ending in "\\n". Raises InputError if it cannot be had."""
    return text_of(read_bytes(path, max_bytes), path)


def text_of(data: bytes, path: Path | str) -> str:
    """The text in the bytes of the file at `path`."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"this is {what}", path, 1)
    from bs4 import UnicodeDammit  # slow to import, and not every job reads text

    text = UnicodeDammit(data, user_encodings=_ENCODINGS).unicode_markup or ""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    del data
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file is past the limit of {MAX_LINES:,} lines", path, MAX_LINES + 1)
    text = without_terminal_codes(text)  # as in a solver's saved output
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        cause = (
            "this is not a text file, or it is damaged or cut short: it holds a zero byte."
            " If it is UTF-16 without a byte-order mark, save it as UTF-8"
        )
        raise InputError(cause, path, line)
    if _WEB_PAGE.match(text):
        raise InputError("this is a web page (HTML or XML): download the raw file", path, 1)
    return text


def without_terminal_codes(text: str) -> str:
    """The words of whole lines that were meant for a terminal, without colours and other codes.

    What the cursor's moves set apart stays apart, and what is typed over is gone.
    """
    if not any(character in text for character in "\x1b\a\b\x0e\x0f"):
        return text
    text = _FORWARD.sub(" ", _TO_ANOTHER_LINE.sub("\n", text))
    text = _TERMINAL_CODE.sub("", _BACK.sub(lambda move: "\b" * int(move[1] or 1), text))
    return "\n".join(map(_typed_over, text.split("\n"))) if "\b" in text else text


def _typed_over(line: str) -> str:
    shown: list[str] = []
    for back, typed in re.findall("(\b*+)([^\b]+)", line.rstrip("\b")):
        shown[max(len(shown) - len(back), 0) :] = typed
    return "".join(shown)


def read_bytes(path: Path | str, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """A file's bytes. Raises InputError if it is missing, unreadable or too large."""
    try:
        if Path(path).is_dir():
            raise InputError("this is a folder, not a file", path)
        if (size := Path(path).stat().st_size) <= max_bytes:
            with Path(path).open("rb") as file:
                data = file.read(size or max_bytes + 1)  # a pipe has no size
            if len(data) <= max_bytes:
                return data
    except FileNotFoundError:
        raise InputError("no such file", path) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", path) from None
    raise InputError(f"the file is larger than the limit of {max_bytes / 1e6:g} MB", path)


def numbered_lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, stripped, with its number. Lazy, so that refusal is quick."""
    line, seen = first, 0
    for match in _LINE.finditer(text):
        line += text.count("\n", seen, match.start())
        seen = match.end()
        yield line, match.group().rstrip()


def last_line(text: str) -> int:
    """The number of the last line that is not blank."""
    return text.rstrip().count("\n") + 1


def number_row(values: Iterable[Any], width: int = 0) -> str:
    """Format numbers with every digit, and whole ones without a decimal point."""
    return " ".join(repr(float(value)).removesuffix(".0").rjust(width) for value in values)


def quoted(word: str) -> str:
    """Quote a piece of a user's file, shortened to fit in a message."""
    return repr(word if len(word) <= 40 else word[:37] + "...")


def number(word: str, path: Path | str, line: int, what: str = "a number") -> float:
    """Parse a finite number. Unlike `float`, it refuses nan, inf and 1_0."""
    try:
        value = float(word)
    except ValueError:
        hint = ": write a decimal point" if re.fullmatch(r"-?\d+,\d+", word) else ""
        raise InputError(f"expected {what}, found {quoted(word)}{hint}", path, line) from None
    if abs(value) <= MAX_NUMBER and "_" not in word:
        return value
    if abs(value) > MAX_NUMBER and word[-1].isdigit():
        raise InputError(f"{quoted(word)} is past the limit of {MAX_NUMBER:g}", path, line)
    raise InputError(f"expected {what}, found {quoted(word)}", path, line)


def whole(word: str, path: Path | str, line: int, what: str = "a whole number") -> int:
    """A whole number, which may be written 3.0 or 3e0."""
    value = number(word, path, line, what)
    if not value.is_integer():
        raise InputError(f"expected {what}, found {quoted(word)}", path, line)
    return int(value)
