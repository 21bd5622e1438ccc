"""A few columns of a CSV or Parquet file that is too large for memory, a block of rows at a time.

`spreadsheet` has the rules for the header, the columns and ragged rows. Only the splitting is left to pyarrow.
"""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from so_pyomo.errors import InputError
from so_pyomo.files.spreadsheet import Header, Spellings, cleaned, header_naming, require_columns
from so_pyomo.files.text import open_text

# Judgements: blocks that are long enough to read quickly, and short enough to take little memory.
_BLOCK_BYTES = 1 << 22
_BLOCK_ROWS = 1 << 17
_MOST_LINES_IN_A_FIELD = 100

Block = list[pa.Array]  # an array for each column that was asked for


def read_blocks(path: Path, columns: Spellings, on_bad_row: Callable[[], object] = lambda: None) -> Iterator[Block]:
    """A CSV row that lacks one of the columns, or is wider than the header, is left out and reported."""
    try:
        yield from _parquet_blocks(path, columns) if _is_parquet(path) else _csv_blocks(path, columns, on_bad_row)
    except pa.ArrowException as error:
        raise InputError(f"{path}: cannot be read ({str(error)[:200]}). Export it again as CSV or Parquet.") from None


def _is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _parquet_blocks(path: Path, columns: Spellings) -> Iterator[Block]:
    with pyarrow.parquet.ParquetFile(path, pre_buffer=False, buffer_size=_BLOCK_BYTES) as file:
        names = file.schema_arrow.names
        wanted = [names[place] for place in require_columns(path, names, columns)]
        for block in file.iter_batches(_BLOCK_ROWS, columns=wanted, use_threads=False):
            yield [block.column(name) for name in wanted]


def _csv_blocks(path: Path, columns: Spellings, on_bad_row: Callable[[], object]) -> Iterator[Block]:
    header = header_naming(path, chain(*columns.values()))
    places = require_columns(path, header.names, columns)
    with open_text(path) as file:
        for _ in range(header.line):
            file.readline()
        while text := file.read(_BLOCK_BYTES):
            lines = [text + file.readline()]
            quotes = lines[0].count('"')
            while quotes % 2 and len(lines) < _MOST_LINES_IN_A_FIELD:  # never cut inside quotes
                lines.append(file.readline())
                quotes += lines[-1].count('"')
            yield _parse_csv("".join(lines), header, places, on_bad_row)


def _parse_csv(text: str, header: Header, places: list[int], on_bad_row: Callable[[], object]) -> Block:
    names = [str(place) for place in range(len(header.names))]
    wanted = [names[place] for place in places]
    ragged: list[list[str]] = []

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        reader = csv.reader(io.StringIO(row.text[: csv.field_size_limit()]), delimiter=header.separator)
        fields = cleaned(next(reader, []))
        if len(fields) > max(places) and header.covers(fields):
            ragged.append(fields)
        elif any(fields):
            on_bad_row()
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
    return [
        pa.concat_arrays([*table[names[place]].chunks, pa.array([row[place] for row in ragged], pa.string())])
        for place in places
    ]
