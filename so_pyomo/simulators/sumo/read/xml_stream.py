"""Reads all our XML: streamed, gzipped or not, in any declared encoding, and with limits."""

# ElementTree's iterparse gives no line numbers for messages. That of lxml 6.2 gives wrong ones past line 65,535, which
# a city's network passes, and takes 0.13 s of CPU for a network of 4 MB where expat takes 0.10 s.

import codecs
import gzip
import math
import re
import zlib
from collections.abc import Collection, Iterator
from itertools import chain
from pathlib import Path
from typing import NoReturn
from xml.etree.ElementTree import Element, SubElement
from xml.parsers import expat

from so_pyomo.errors import InputError

MAX_FILE_BYTES = 4 * 2**30  # after unpacking; the network of a large city is a tenth of this
MAX_GZIP_RATIO = 200  # real scenarios reach about 30
MAX_ELEMENT_BYTES = 32 * 2**20
_CHUNK_BYTES = 2**18

Attributes = dict[str, str]
# A tag, its attributes (None where the element closes) and its line.
Event = tuple[str, Attributes | None, int]


def read_events(path: Path) -> Iterator[Event]:
    """Yield every start and end of an element, in the file's order."""
    events: list[Event] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: events.append((tag, attributes, parser.CurrentLineNumber))
    parser.EndElementHandler = lambda tag: events.append((tag, None, 0))

    def refuse_entities(*_: object) -> NoReturn:
        raise InputError(
            f"{path}, line {parser.CurrentLineNumber}: XML entities and external DTDs are refused, because they can "
            "expand without limit. Write their values out and remove the <!DOCTYPE>."
        )

    parser.EntityDeclHandler = refuse_entities
    parser.StartDoctypeDeclHandler = lambda _, system_id, *__: refuse_entities() if system_id else None
    check_size(path)
    silent_bytes = 0
    for chunk in _decoded_chunks(path):
        _feed(parser, chunk, path)
        silent_bytes = 0 if events else silent_bytes + len(chunk)
        if silent_bytes > MAX_ELEMENT_BYTES:
            raise InputError(f"{path}: one element is over the limit of {MAX_ELEMENT_BYTES >> 20} MB. Split it up.")
        yield from events
        events.clear()


def read_elements(path: Path, tags: Collection[str]) -> Iterator[Element]:
    """Yield each element with one of these tags, and all that it holds."""
    opened: list[Element] = []
    for tag, attributes, _ in read_events(path):
        if attributes is not None and (opened or tag in tags):
            opened.append(SubElement(opened[-1], tag, attributes) if opened else Element(tag, attributes))
        elif opened:
            closed = opened.pop()
            if not opened:
                yield closed


def check_size(path: Path) -> None:
    """Refuse what is missing or too large before any time goes into parsing it."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'is not a file' if path.exists() else 'no such file'}. Check the path.")
        size = stored = path.stat().st_size
        zipped = _is_gzip(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path and its permissions.") from None
    if zipped and stored <= MAX_FILE_BYTES:
        size = 0
        for chunk in _chunks(path):
            size += len(chunk)
            if size > max(MAX_GZIP_RATIO * stored, MAX_ELEMENT_BYTES):
                raise InputError(
                    f"{path}: unpacks to over the limit of {MAX_GZIP_RATIO} times its size. "
                    "If it is a real scenario file, unpack it first."
                )
            if size > MAX_FILE_BYTES:
                break
    if size > MAX_FILE_BYTES:
        raise InputError(f"{path}: is over the limit of {MAX_FILE_BYTES >> 30} GB for a file. Cut the scenario down.")


def seconds(text: str) -> float:
    """Read a time as SUMO accepts it: seconds, HH:MM:SS or D:HH:MM:SS."""
    parts = text.split(":")
    try:
        total = sum(float(part) * unit for part, unit in zip(reversed(parts), (1, 60, 3600, 86400), strict=False))
    except ValueError:
        total = math.nan
    if len(parts) not in (1, 3, 4) or not math.isfinite(total):
        raise ValueError(f"'{text}' is not a time in seconds or HH:MM:SS")
    return round(total, 3)  # SUMO counts milliseconds


def time_text(time_s: float) -> str:
    return f"{time_s:.3f}".rstrip("0").rstrip(".")


def _is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def _chunks(path: Path) -> Iterator[bytes]:
    """Yield the unpacked content, and then an empty chunk."""
    try:
        with gzip.open(path) if _is_gzip(path) else path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: is damaged or cut short ({error}). Save or copy it again.") from None
    yield b""


def _decoded_chunks(path: Path) -> Iterator[bytes | str]:
    """Yield chunks, decoded here if the declared encoding is not Unicode, since expat lacks those of East Asia."""
    chunks = _chunks(path)
    head = next(chunks)
    declared = re.match(rb"""<\?xml[^>]*encoding\s*=\s*["']((?!(?i:utf-(?:8|16)))[\w.-]+)""", head)
    if declared is None:
        yield from chain([head], chunks)
        return
    try:
        b"<".decode(encoding := declared[1].decode())  # only a text encoding passes
        yield from codecs.iterdecode(chain([head], chunks), encoding)
    except (LookupError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read in its declared encoding ({error}). Save it as UTF-8.") from None
    yield ""


def _feed(parser: expat.XMLParserType, chunk: bytes | str, path: Path) -> None:
    try:
        parser.Parse(chunk, not chunk)
    except expat.ExpatError as error:
        if not chunk:
            raise InputError(f"{path}, line {error.lineno}: the file is empty or cut short. Save it again.") from None
        raise InputError(
            f"{path}, line {error.lineno}, column {error.offset + 1}: not valid XML ({expat.ErrorString(error.code)}). "
            "Correct it there; if that is an accented letter, save the file as UTF-8."
        ) from None
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(f"{path}, line 1: its encoding cannot be read ({error}). Save it as UTF-8.") from None
