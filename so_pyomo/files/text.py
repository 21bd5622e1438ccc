"""This reads text files as editors and spreadsheets save them: in Unicode or Windows-1252, with any line ending."""

import io
import math
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from charset_normalizer import from_bytes

from so_pyomo.errors import InputError
from so_pyomo.files.lines import MOST_IN_A_LINE, MOST_IN_A_ROW, Lines
from so_pyomo.files.nesting import require_shallow

WESTERN = "cp1252"  # the only code page that is guessed, since a guess among several is often wrong
_NARROW = ["utf_8", WESTERN]
_WIDE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_SAMPLE_BYTES = 65_536
_PACKED_FILES = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    b"\x1f\x8b": "a gzip archive",
    b"BZh": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
}


def decode(printed: bytes) -> str:
    """Decode what a program printed. On Windows, most use the code page and not UTF-8."""
    return printed.decode(_best_encoding(printed, _NARROW) or "utf_8", "replace").removeprefix("\ufeff")


@contextmanager
def open_text(path: Path, encoding: str | None = None, most_in_a_line: int = MOST_IN_A_ROW) -> Iterator[Lines]:
    """Stream the file's lines, with every line ending turned into `\\n`."""
    encoding = encoding_of(path, encoding)
    with path.open("rb") as file:
        yield decoded_lines(path, file, encoding, most_in_a_line)


def decoded_lines(name: object, file: BinaryIO, encoding: str, most_in_a_line: int = MOST_IN_A_ROW) -> Lines:
    text = io.TextIOWrapper(file, "utf_8_sig" if encoding == "utf_8" else encoding, "surrogateescape")
    return Lines(text, name, most_in_a_line)


def read_text(path: Path, most_in_a_line: int = MOST_IN_A_LINE) -> str:
    with open_text(path, most_in_a_line=most_in_a_line) as lines:
        return lines.read(math.inf)


def read_nested(path: Path) -> str:
    """Read a TOML or JSON file as text that is safe to give to its parser."""
    require_shallow(path, text := read_text(path))
    return text


def as_saved(path: Path) -> tuple[str, str]:
    """Return the text, with any byte-order mark, and the encoding that turns it back into the same bytes."""
    content, encoding = path.read_bytes(), encoding_of(path)
    if encoding in ("utf_16", "utf_32"):
        encoding += "_le" if content.startswith(b"\xff") else "_be"
    return content.decode(encoding), encoding


def read_toml(path: Path) -> dict[str, Any]:
    text = read_nested(path)
    try:
        return tomllib.loads(text)
    except ValueError as error:  # Python itself refuses a number with thousands of digits
        raise InputError(f"{path}: is not valid TOML: {error}. {_toml_cure(text, str(error))}") from None


def encoding_of(path: Path, stated: str | None = None) -> str:
    try:
        with path.open("rb") as file:
            return find_encoding(path, file, stated)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def find_encoding(name: object, file: BinaryIO, stated: str | None = None) -> str:
    """Judge a file's encoding. A `stated` one holds unless the file is Unicode, so one flag serves a mix of files."""
    sample = file.read(_SAMPLE_BYTES)
    for start, kind in _PACKED_FILES.items():
        if sample.startswith(start):
            raise InputError(f"{name}: is {kind}, not text. Unpack it, or save it as text (CSV for a table).")
    is_wide, line = b"\0" in sample[:1024], 1
    while sample and sample.isascii() and not is_wide:  # the first accent may come late
        line += sample.count(b"\n")
        sample = file.read(_SAMPLE_BYTES)
    while not sample[-1:].isascii() and len(sample) < 2 * _SAMPLE_BYTES and (more := file.read(4)):
        sample += more  # so that no letter is cut in two
    found = _best_encoding(sample, _WIDE if is_wide else _NARROW)
    if is_wide and not (found and re.search("[ -~]{2}", sample.decode(found))):  # most bytes pass for UTF-16
        raise InputError(f"{name}: is not a text file. Save it as UTF-8 text.")
    if stated and (not sample or found in (WESTERN, None)):
        return stated
    # Western text has its accents one or two at a time. A longer run is another script, in a code page unknown to us.
    if found in (WESTERN, None) and (foreign := re.search(rb"[\x80-\xff]{4}" if found else rb"[\x80-\xff]", sample)):
        line += sample.count(b"\n", 0, foreign.start())
        raise InputError(f"{name}, line {line}: is neither UTF-8 nor Western text. Save the file as UTF-8.")
    return found or "utf_8"


def _best_encoding(sample: bytes, candidates: list[str]) -> str | None:
    """Choose an encoding. Tables look like noise to charset-normalizer, so noise rejects none, and valid UTF-8 wins."""
    found = from_bytes(sample, cp_isolation=candidates, threshold=math.inf, preemptive_behaviour=False)
    fitting = [match.encoding for match in found]
    return "utf_8" if "utf_8" in fitting else next(iter(fitting), None)


def _toml_cure(text: str, complaint: str) -> str:
    if "\\" in complaint or "hex value" in complaint:
        return "Write a Windows path with forward slashes, or between single quotes."
    if any(quote in text for quote in "“”„‘’"):
        return "Replace curly quotes with straight ones."
    if "\N{NO-BREAK SPACE}" in text:
        return "Replace the no-break spaces with plain ones."
    return "Correct that place: text goes in quotes, decimals take a point, and each key stands once."
