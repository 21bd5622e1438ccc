"""Text files as editors and spreadsheets save them: any byte-order mark, UTF-16, Windows-1252, any line ending."""

import codecs
import math
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.lines import MOST_IN_A_LINE, MOST_IN_A_ROW, Lines
from so_pyomo.files.nesting import require_shallow

HEAD_BYTES = 65_536  # from which the encoding is judged
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED_FILES = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    b"\x1f\x8b": "a gzip archive",
    b"BZh": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


# Falling back byte by byte lets a stream be decoded without a first pass over all of it.
codecs.register_error("so_pyomo.windows_1252", _as_windows_1252)


def decode(printed: bytes) -> str:
    """What a program printed. On Windows, most use the code page and not UTF-8."""
    return printed.decode("utf-8-sig", errors="so_pyomo.windows_1252")


@contextmanager
def open_text(path: Path, encoding: str | None = None, most_in_a_line: int = MOST_IN_A_ROW) -> Iterator[Lines]:
    """A stream of the file's lines, with every line ending turned into `\\n`."""
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    with path.open(encoding=find_encoding(path, head, encoding), errors="so_pyomo.windows_1252") as text:
        yield Lines(text, path, most_in_a_line)


def read_text(path: Path, most_in_a_line: int = MOST_IN_A_LINE) -> str:
    with open_text(path, most_in_a_line=most_in_a_line) as lines:
        return lines.read(math.inf)


def read_nested(path: Path) -> str:
    """The text of a TOML or JSON file, which is safe to give to its parser."""
    require_shallow(path, text := read_text(path))
    return text


def as_saved(path: Path) -> tuple[str, str]:
    """The text, and an encoding that turns it back into the same bytes with the error handler `surrogateescape`."""
    content = path.read_bytes()
    encoding = find_encoding(path, content[:HEAD_BYTES]).removesuffix("-sig")
    if encoding in ("utf-16", "utf-32"):  # the mark stays in the text
        encoding += "-le" if content.startswith(codecs.BOM_UTF16_LE) else "-be"
    return content.decode(encoding, "surrogateescape"), encoding


def read_toml(path: Path) -> dict[str, Any]:
    text = read_nested(path)
    try:
        return tomllib.loads(text)
    except ValueError as error:  # Python itself refuses a number with thousands of digits
        raise InputError(f"{path}: is not valid TOML: {error}. {_toml_cure(text, str(error))}") from None


def find_encoding(path: object, head: bytes, stated: str | None = None) -> str:
    """A `stated` encoding holds unless the file shows itself to be Unicode, so one flag can serve a mix of files."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for start, kind in _PACKED_FILES.items():
        if head.startswith(start):
            raise InputError(f"{path}: is {kind}, not text. Unpack it, or save it as text (CSV for a table).")
    # UTF-16 without a mark: the high byte of every Latin letter is zero.
    if head[1::2].count(0) > len(head) // 4 > head[::2].count(0):
        return "utf-16-le"
    if head[::2].count(0) > len(head) // 4 > head[1::2].count(0):
        return "utf-16-be"
    if b"\0" in head[:1024]:
        raise InputError(f"{path}: is not a text file. Save it as UTF-8 text.")
    if stated and (head.isascii() or "\ufffd" in head.decode(errors="replace")[:-1]):
        return stated
    # Western text has its accents one or two at a time. A longer run is another script, in a code page unknown to us.
    for run in re.finditer(rb"[\x80-\xff]{4,}+(?=[\x00-\x7f])", head):
        if run[0].decode(errors="ignore").encode() != run[0]:
            line = head.count(b"\n", 0, run.start()) + 1
            raise InputError(f"{path}, line {line}: is neither UTF-8 nor Western text. Save the file as UTF-8.")
    return "utf-8-sig"


def _toml_cure(text: str, complaint: str) -> str:
    if "\\" in complaint or "hex value" in complaint:
        return "Write a Windows path with forward slashes, or between single quotes."
    if any(quote in text for quote in "“”„‘’"):
        return "Replace curly quotes with straight ones."
    if "\N{NO-BREAK SPACE}" in text:
        return "Replace the no-break spaces with plain ones."
    return "Correct that place: text goes in quotes, decimals take a point, and each key stands once."
