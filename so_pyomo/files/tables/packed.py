"""This module reads the files inside .gz and .zip archives as streams, so that nothing is unpacked onto the disk."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.lines import TooLargeError
from so_pyomo.files.text import find_encoding

_MOST_LAYERS = 3  # a judgement: a year's archive may hold one for each month
# Judgements: real records unpack to between 3 and 30 times their size, and a small file is harmless at any ratio.
_MOST_RATIO, _HARMLESS_BYTES = 200, 32 * 2**20
_CHUNK_BYTES = 2**20
_GZIP = None


@dataclass(frozen=True)
class Source:
    """A source is a file, which may be inside an archive."""

    path: Path
    encoding: str | None = None  # if the user stated one
    layers: tuple[str | None, ...] = ()  # the way in: the name of a zip's member, or _GZIP

    def __str__(self) -> str:
        return ", ".join([str(self.path), *filter(None, self.layers)])

    @contextmanager
    def open(self) -> Iterator[Any]:
        """Open the unpacked content as a stream of bytes."""
        with ExitStack() as stack:
            try:
                file: Any = stack.enter_context(self.path.open("rb"))
            except OSError as error:
                raise InputError(f"{self.path}: cannot be read ({error.strerror}). Check the path.") from None
            try:
                for layer in self.layers:
                    inner = gzip.open(file) if layer is _GZIP else zipfile.ZipFile(file).open(layer)  # noqa: SIM115
                    file = stack.enter_context(inner)
                yield file
            # A password raises RuntimeError, and so does a way of packing that Python lacks.
            except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError) as error:
                raise InputError(f"{self}: cannot be unpacked ({error}). Fetch it again, or unpack it.") from None

    @cached_property
    def text_encoding(self) -> str:
        with self.open() as file:
            return find_encoding(self, file, self.encoding)

    def head(self, size: int) -> bytes:
        with self.open() as file:
            return file.read(size)

    def require_plausible(self, unpacked_bytes: int) -> None:
        """Refuse a small file that unpacks to enough to fill the memory, or to keep a reader busy for hours."""
        if unpacked_bytes > max(_HARMLESS_BYTES, _MOST_RATIO * self.path.stat().st_size):
            raise TooLargeError(
                f"{self}: unpacks to over the limit of {_MOST_RATIO} times its size. "
                "If it holds real records, give them as a plain CSV file."
            )


def unpacked(source: Source) -> list[Source]:
    """List the files in an archive, or else the source itself. Archives are known by their content."""
    head = source.head(4)
    layers: list[str | None]
    if head.startswith(b"\x1f\x8b"):
        layers = [_GZIP]
        with replace(source, layers=(*source.layers, _GZIP)).open() as file:
            while file.read(_CHUNK_BYTES):  # gzip does not state a size that can be relied on
                source.require_plausible(file.tell())
    elif head in (b"PK\x03\x04", b"PK\x05\x06"):
        with source.open() as file:
            sizes = {member.filename: member.file_size for member in zipfile.ZipFile(file).infolist()}
        if "xl/workbook.xml" in sizes:
            return [source]
        source.require_plausible(sum(sizes.values()))
        layers = [name for name in sorted(sizes) if not _is_clutter(name)]
        if not layers:
            raise InputError(f"{source}: is an empty archive. Give one that holds CSV or Parquet files.")
    else:
        return [source]
    if len(source.layers) == _MOST_LAYERS:
        raise InputError(f"{source}: is packed more than {_MOST_LAYERS} times over. Unpack it.")
    return [inner for layer in layers for inner in unpacked(replace(source, layers=(*source.layers, layer)))]


def _is_clutter(name: str) -> bool:
    """Tell whether an archive's member is a folder, or something that macOS adds."""
    return name.endswith("/") or name.startswith("__MACOSX") or PurePosixPath(name).name.startswith(".")
