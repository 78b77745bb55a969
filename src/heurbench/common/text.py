"""Text files as people have them: any common encoding, any line ends."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_FILE_BYTES, MAX_LINES, MAX_NUMBER

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook: unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file: save it as CSV or plain text",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"%PDF": "a PDF, not a text file",
    b"{\\rtf": "rich text: save it as plain text",
    b"version https://git-lfs": "a Git LFS pointer, not the data: run `git lfs pull`",
}
_WEB_PAGE = re.compile(r"\s*<(!doctype|html|head|body|\?xml|!--|meta|title|script|div|h1)", re.I)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")  # as in a solver's saved output
_LINE = re.compile(r"\S[^\n]*")


def read_text(path: Path | str, max_bytes: int = MAX_FILE_BYTES) -> str:
    """A file's text, its lines ending in "\\n". Raises InputError if it cannot be had."""
    data = read_bytes(path, max_bytes)
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"this is {what}", path, 1)
    text = _decoded(data, path).lstrip("\ufeff").rstrip("\x1a")
    del data
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file is past the limit of {MAX_LINES:,} lines", path, MAX_LINES + 1)
    text = _COLOUR.sub("", text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("this is not a text file: it holds a zero byte", path, line)
    if _WEB_PAGE.match(text):
        raise InputError("this is a web page (HTML or XML): download the raw file", path, 1)
    return text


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


def quoted(word: str) -> str:
    """A piece of a user's file, short enough for a message."""
    return repr(word if len(word) <= 40 else word[:37] + "...")


def number(word: str, path: Path | str, line: int, what: str = "a number") -> float:
    """A finite number, where `float` would also take nan, inf and 1_0."""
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


def _decoded(data: bytes, path: Path | str) -> str:
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    if wide:
        try:
            return data.decode(wide)
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(wide, "ignore").count("\n") + 1
            raise InputError(
                f"this {wide.upper()} text is cut short or damaged", path, line
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def _unmarked(data: bytes) -> str | None:
    """UTF-16 without a byte-order mark shows by every second byte being zero."""
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None
