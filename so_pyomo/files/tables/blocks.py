"""A few columns of a table that is too large for memory, a block of rows at a time: CSV, Parquet or a workbook.

`spreadsheet` has the rules for the header, the columns and ragged rows. Only the splitting is left to pyarrow.
"""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, zip_longest
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from so_pyomo.errors import InputError
from so_pyomo.files.lines import Lines
from so_pyomo.files.tables.packed import Source
from so_pyomo.files.tables.quotes import ends_in_quotes, split_line, whole_rows
from so_pyomo.files.tables.spreadsheet import (
    Header,
    Spellings,
    cleaned,
    counting,
    header_naming,
    require_columns,
    text_header,
)
from so_pyomo.files.tables.workbook import is_workbook, read_sheets
from so_pyomo.files.text import HEAD_BYTES, decode, find_encoding

# Judgements: blocks that are long enough to read quickly, and short enough to take little memory.
_BLOCK_BYTES = 1 << 22
_BLOCK_ROWS = 1 << 17
_AROUND_A_NAME = ' \t"\ufeff'

Block = list[pa.Array]  # an array for each column that was asked for


@dataclass
class Flaws:
    """What was wrong with a table, for the caller to report."""

    bad_rows: int = 0  # left out, since they lack one of the columns or are wider than the header
    first_bad_row: str = ""
    repeated_headers: list[int] = field(default_factory=list)  # the lines that were passed over
    stray_quotes: list[int] = field(default_factory=list)  # the lines on which a quote was passed over
    encoding_guessed: bool = False


def column_names(source: Source, known: Iterable[str]) -> list[str]:
    """The header is the row that has most of the `known` names."""
    if _is_parquet(source):
        with _parquet(source) as file:
            return file.schema_arrow.names
    return _header(source, known).names


def read_blocks(file: Path | Source, columns: Spellings, flaws: Flaws | None = None) -> Iterator[Block]:
    """Blank rows are passed over. What else is left out or mended is put in `flaws`."""
    source = file if isinstance(file, Source) else Source(file)
    if _is_parquet(source):
        yield from _parquet_blocks(source, columns)
        return
    header = _header(source, chain(*columns.values()))
    places = require_columns(source, header.names, columns)
    yield from (_csv_blocks if header.sheet is None else _sheet_blocks)(source, header, places, flaws or Flaws())


def _sheet_blocks(source: Source, header: Header, places: list[int], flaws: Flaws) -> Iterator[Block]:
    rows = [
        row
        for line, row in read_sheets(source.path)[str(header.sheet)].items()
        if line > header.line and not _repeats_header(source, header, row, line, flaws)
    ]
    yield [pa.array([row[place] if place < len(row) else "" for row in rows], pa.string()) for place in places]


def _repeats_header(source: Source, header: Header, cells: list[str], line: int, flaws: Flaws) -> bool:
    """As it does where files were joined end to end."""
    if not set(filter(None, header.names)) <= set(cells):
        return False
    if any(name not in ("", cell) for name, cell in zip_longest(header.names, cells, fillvalue="")):
        raise InputError(
            f"{source}, line {line}: names the columns again, in another order. Give the parts as separate files."
        )
    flaws.repeated_headers.append(line)
    return True


def _is_parquet(source: Source) -> bool:
    return source.head(4) == b"PAR1"


@contextmanager
def _readable(source: Source) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{source}: cannot be read ({str(error)[:200]}). Export it again as CSV or Parquet.") from None


@contextmanager
def _parquet(source: Source) -> Iterator[pyarrow.parquet.ParquetFile]:
    with _readable(source), source.open() as packed:
        # Parquet is read out of order, which is very slow inside an archive.
        where = pa.BufferReader(packed.read()) if source.layers else source.path
        with pyarrow.parquet.ParquetFile(where, pre_buffer=False, buffer_size=_BLOCK_BYTES) as file:
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            source.require_plausible(sum(group.total_byte_size for group in groups))
            yield file


def _parquet_blocks(source: Source, columns: Spellings) -> Iterator[Block]:
    with _parquet(source) as file:
        names = file.schema_arrow.names
        wanted = [names[place] for place in require_columns(source, names, columns)]
        for block in file.iter_batches(_BLOCK_ROWS, columns=wanted, use_threads=False):
            yield [block.column(name) for name in wanted]


@contextmanager
def _text(source: Source) -> Iterator[Lines]:
    """In a file taken for UTF-8, other bytes are kept as surrogates, so that the reader can tell that it met some."""
    encoding = find_encoding(source, source.head(HEAD_BYTES), source.encoding)
    with _readable(source), source.open() as file:
        errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
        yield Lines(io.TextIOWrapper(file, encoding, errors), source)


def _as_windows_1252(text: str) -> str:
    return text if text.isascii() else decode(text.encode(errors="surrogateescape"))


def _header(source: Source, known: Iterable[str]) -> Header:
    if not source.layers and is_workbook(source.path):
        return header_naming(source.path, known)
    with _text(source) as file:
        return text_header(source, map(_as_windows_1252, file), counting(known))


def _csv_blocks(source: Source, header: Header, places: list[int], flaws: Flaws) -> Iterator[Block]:
    with _text(source) as file:

        def read(size: int = 0) -> str:
            raw = file.read(size) if size else file.read_line()
            text = _as_windows_1252(raw)
            flaws.encoding_guessed |= text != raw.removeprefix("\ufeff") and not raw.isascii()
            return text

        for _ in range(header.line):
            file.read_line()
        line = header.line
        while text := read(_BLOCK_BYTES):
            block, bad_rows = _parse_csv(text, header, places)
            lines = text.count("\n") + (not text.endswith("\n"))
            if not _is_plain(text, lines - len(block[0]) - len(bad_rows), block[0], bad_rows, header):
                text, lines = _mended(source, text, read, header, line, flaws)
                block, bad_rows = _parse_csv(text, header, places)
            flaws.bad_rows += len(bad_rows)
            flaws.first_bad_row = flaws.first_bad_row or "".join(bad_rows[:1])
            line += lines
            yield block


def _is_plain(text: str, lines_left_over: int, column: pa.Array, bad_rows: list[str], header: Header) -> bool:
    """Whether each line made one row, and no row may be blank or a repeat of the header."""
    last_line = text[text.rfind("\n", 0, -1) + 1 :]
    if '"' in text and (lines_left_over or ends_in_quotes(last_line, header)):
        return False
    if any(max(header.names, key=len) in row for row in bad_rows):
        return False
    return not pc.any(pc.is_in(pc.utf8_trim(column, _AROUND_A_NAME), pa.array(["", *header.names]))).as_py()


def _mended(
    source: Source, text: str, read_line: Callable[[], str], header: Header, line: int, flaws: Flaws
) -> tuple[str, int]:
    """The slow way, a line at a time. Returns text with one row on each line, and how many lines it stood on."""
    rows, lines, longest_name = [], 0, max(header.names, key=len)
    for row, count, had_stray_quote in whole_rows(text, read_line, header):
        lines += count
        if had_stray_quote:
            flaws.stray_quotes.append(line + lines)
        cells = cleaned(split_line(row.lstrip("\ufeff"), header)) if longest_name in row else []
        is_header = bool(cells) and _repeats_header(source, header, cells, line + lines, flaws)
        if row.strip(_AROUND_A_NAME + header.separator) and not is_header:
            rows.append(row)
    return "\n".join(rows) + "\n", lines


def _parse_csv(text: str, header: Header, places: list[int]) -> tuple[Block, list[str]]:
    """The block, and the bad rows."""
    names = [str(place) for place in range(len(header.names))]
    wanted = [names[place] for place in places]
    ragged: list[list[str]] = []
    bad_rows: list[str] = []

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        fields = cleaned(split_line(row.text.replace("\n", " "), header))
        if len(fields) > max(places) and header.covers(fields):
            ragged.append(fields)
        elif any(fields):
            bad_rows.append(row.text)
        return "skip"

    data = text.encode()
    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
        pyarrow.csv.ParseOptions(delimiter=header.separator, newlines_in_values=True, invalid_row_handler=set_aside),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(wanted, pa.string()), include_columns=list(dict.fromkeys(wanted))
        ),
    )
    block = [
        pa.concat_arrays([*table[names[place]].chunks, pa.array([row[place] for row in ragged], pa.string())])
        for place in places
    ]
    return block, bad_rows
