"""This module reads a few columns of a large CSV file, Parquet file or workbook, a block of rows at a time.

`spreadsheet` has the rules for the header, the columns and ragged rows. Only the splitting is left to pyarrow.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from so_pyomo.errors import InputError
from so_pyomo.files.lines import Lines
from so_pyomo.files.tables.packed import Source
from so_pyomo.files.tables.spreadsheet import (
    Header,
    Spellings,
    cleaned,
    column_key,
    header_naming,
    require_columns,
    split_rows,
    text_header,
)
from so_pyomo.files.tables.workbook import is_workbook, read_sheets
from so_pyomo.files.text import WESTERN, decoded_lines

# Judgements: blocks that are long enough to read quickly, and short enough to take little memory.
_BLOCK_BYTES = 1 << 22
_BLOCK_ROWS = 1 << 17

Block = list[pa.Array]  # an array for each column that was asked for


@dataclass
class Flaws:
    """This collects what was wrong with a table, for the caller to report."""

    bad_rows: int = 0  # left out, since they lack one of the columns or are wider than the header
    first_bad_row: str = ""
    repeated_headers: list[int] = field(default_factory=list)  # the lines that were passed over
    encoding_guessed: bool = False


def column_names(source: Source, known: Iterable[str]) -> list[str]:
    """Return the names in the header, which is the row that has most of the `known` names."""
    if _is_parquet(source):
        with _parquet(source) as file:
            return file.schema_arrow.names
    return _header(source, known).names


def read_blocks(file: Path | Source, columns: Spellings, flaws: Flaws | None = None) -> Iterator[Block]:
    """Yield the columns in blocks. Blank rows are passed over, and whatever else is left out is put in `flaws`."""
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
    """Tell whether a row repeats the header, as it does where files were joined end to end."""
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
    with _readable(source), source.open() as file:
        yield decoded_lines(source, file, source.text_encoding)


def _header(source: Source, known: Iterable[str]) -> Header:
    if not source.layers and is_workbook(source.path):
        return header_naming(source.path, known)
    with _text(source) as file:
        return text_header(source, file, {column_key(name) for name in known})


def _csv_blocks(source: Source, header: Header, places: list[int], flaws: Flaws) -> Iterator[Block]:
    flaws.encoding_guessed = source.text_encoding == WESTERN and not source.encoding
    with _text(source) as file:
        list(islice(file, header.line))  # passes over the titles and the header
        line = header.line + 1
        while text := file.read(_BLOCK_BYTES):
            text = _with_quotes_closed(source, header, text, line, file)
            block, bad_rows = _parse_csv(_without_headers(source, header, text, line, flaws), header, places)
            flaws.bad_rows += len(bad_rows)
            flaws.first_bad_row = flaws.first_bad_row or "".join(bad_rows[:1])
            line += text.count("\n")
            yield block


def _with_quotes_closed(source: Source, header: Header, text: str, line: int, file: Lines) -> str:
    """Read on to the end of a quoted cell. Refuse a stray quote, after which pyarrow would make one cell of rows."""
    end = rf"{header.separator}\n"
    cell_on_one_line = rf'(?:"(?:[^"\n]|"")*"|[^"{end}][^{end}]*)?'
    if '"' not in text or pc.match_substring_regex(f"{text}\n", f"^(?:{cell_on_one_line}[{end}])*$").as_py():
        return text
    lines, rows = io.StringIO(text), []
    for _, row in split_rows(source, chain(lines, file), header, line):
        rows.append(row)
        if lines.tell() == len(text):
            break
    return "".join(rows)


def _without_headers(source: Source, header: Header, text: str, line: int, flaws: Flaws) -> str:
    name = max(header.names, key=len)
    if name not in text:
        return text
    return "\n".join(
        row
        for number, row in enumerate(text.split("\n"), start=line)
        if name not in row or not _repeats_header(source, header, _cells(row, header), number, flaws)
    )


def _cells(row: str, header: Header) -> list[str]:
    line = row.lstrip("\ufeff").replace("\n", " ")[: csv.field_size_limit()]
    return cleaned(next(csv.reader([line], delimiter=header.separator), []))


def _parse_csv(text: str, header: Header, places: list[int]) -> tuple[Block, list[str]]:
    """Return the block, and the rows that have a wrong number of cells."""
    names = [str(place) for place in range(len(header.names))]
    wanted = [names[place] for place in places]
    ragged: list[list[str]] = []
    bad_rows: list[str] = []

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        fields = _cells(row.text, header)
        if len(fields) > max(places) and header.covers(fields):
            ragged.append(fields)
        elif any(fields):
            bad_rows.append(row.text)
        return "skip"

    blank_row = rf'\n(?:[ \t{re.escape(header.separator)}]|"")++(?=\n)'
    data = re.sub(blank_row, "", f"\n{text}\n").encode()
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
