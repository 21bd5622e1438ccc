"""Trip records from CSV or Parquet, a block at a time, and the table that groups their zones."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from so_pyomo.errors import InputError
from so_pyomo.files.spreadsheet import Header, column_key, find_column, find_header, read_table
from so_pyomo.files.text import open_text

# The New York TLC's names (yellow, green and for-hire records), and the plain ones.
TRIP_COLUMNS = {
    "pickup_column": ("tpep_pickup_datetime", "lpep_pickup_datetime", "pickup_datetime", "pickup_time", "pickup"),
    "dropoff_column": ("tpep_dropoff_datetime", "lpep_dropoff_datetime", "dropoff_datetime", "dropoff_time", "dropoff"),
    "origin_column": ("PULocationID", "pickup_zone", "origin"),
    "destination_column": ("DOLocationID", "dropoff_zone", "destination"),
}
ZONE_COLUMNS = {"zone_column": ("LocationID", "zone_id", "zone"), "region_column": ("region", "borough")}
NO_PLACE = ("", "unknown", "n/a", "na", "nan", "null", "none", "outside of nyc")
_BLOCK_BYTES = 1 << 22
_BLOCK_ROWS = 1 << 17
_MOST_LINES_IN_A_CELL = 100


def trip_blocks(path: Path, chosen: Mapping[str, str | None], dropped: Counter[str]) -> Iterator[list[pa.Array]]:
    """The pickup, dropoff, origin and destination columns. CSV rows of the wrong width are counted in `dropped`."""
    spellings = _spellings(TRIP_COLUMNS, chosen)
    try:
        yield from _parquet_blocks(path, spellings) if _is_parquet(path) else _csv_blocks(path, spellings, dropped)
    except pa.ArrowException as error:
        raise InputError(f"{path}: cannot be read ({str(error)[:200]}). Export it again as CSV or Parquet.") from None


def read_zones(path: Path, chosen: Mapping[str, str | None]) -> dict[str, str]:
    """The region of each zone. A zone may be listed twice if both rows agree."""
    spellings = _spellings(ZONE_COLUMNS, chosen)
    names = find_header(path, _known_count(spellings)).names
    zone, region = (names[place] for place in _places(path, names, spellings))
    regions: dict[str, str] = {}
    first_spelling: dict[str, str] = {}
    for row in read_table(path, [zone, region]):
        key, name = zone_key(row.text(zone)), tidy(row.text(region))
        if not key or name.casefold() in NO_PLACE:
            continue
        name = first_spelling.setdefault(name.casefold(), name)
        if regions.setdefault(key, name) != name:
            raise row.error(region, f"zone {row.text(zone)} is in both {regions[key]} and {name}. Keep one of them.")
    return regions


def zone_key(zone: str) -> str:
    """What the spellings of one zone have in common: 7, 007 and 7.0 are the same."""
    zone = tidy(zone).casefold()
    if re.fullmatch(r"\d([.,]\d+)?e\+\d\d", zone):
        zone = f"{Decimal(zone.replace(',', '.')):f}"
    number = re.fullmatch(r"'?0*(\d+)([.,]0+)?", zone)
    return number[1] if number else zone


def tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split())


def _spellings(usual: Mapping[str, Sequence[str]], chosen: Mapping[str, str | None]) -> dict[str, Sequence[str]]:
    return {option: [name] if (name := chosen.get(option)) else names for option, names in usual.items()}


def _known_count(spellings: Mapping[str, Sequence[str]]) -> Callable[[Collection[str]], int]:
    known = {column_key(name) for names in spellings.values() for name in names}
    return lambda keys: len(known.intersection(keys))


def _places(path: Path, names: Sequence[str], spellings: Mapping[str, Sequence[str]]) -> list[int]:
    places = []
    for option, wanted in spellings.items():
        place = find_column(path, names, wanted)
        if place is None:
            raise InputError(
                f"{path}: has no column {' or '.join(wanted)}. Name the right one with --{option.replace('_', '-')}. "
                f"It has: {', '.join(names)[:600]}."
            )
        places.append(place)
    return places


def _is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _parquet_blocks(path: Path, spellings: Mapping[str, Sequence[str]]) -> Iterator[list[pa.Array]]:
    with pyarrow.parquet.ParquetFile(path, pre_buffer=False, buffer_size=_BLOCK_BYTES) as file:
        names = file.schema_arrow.names
        wanted = [names[place] for place in _places(path, names, spellings)]
        for block in file.iter_batches(_BLOCK_ROWS, columns=wanted, use_threads=False):
            yield [block.column(name) for name in wanted]


def _csv_blocks(path: Path, spellings: Mapping[str, Sequence[str]], dropped: Counter[str]) -> Iterator[list[pa.Array]]:
    header = find_header(path, _known_count(spellings))
    places = _places(path, header.names, spellings)
    with open_text(path) as file:
        for _ in range(header.line):
            file.readline()
        while text := file.read(_BLOCK_BYTES):
            lines = [text + file.readline()]
            quotes = lines[0].count('"')
            while quotes % 2 and len(lines) < _MOST_LINES_IN_A_CELL:  # never cut inside a quoted cell
                lines.append(file.readline())
                quotes += lines[-1].count('"')
            yield _parse_csv("".join(lines), header, places, dropped)


def _parse_csv(text: str, header: Header, places: list[int], dropped: Counter[str]) -> list[pa.Array]:
    names = [str(place) for place in range(len(header.names))]
    wanted = [names[place] for place in places]
    mended: list[list[str]] = []

    def mend(row: pyarrow.csv.InvalidRow) -> str:
        """Some programs trim the empty cells at the end of a row, and some add more."""
        cells = next(csv.reader(io.StringIO(row.text[: csv.field_size_limit()]), delimiter=header.separator), [])
        if len(cells) > max(places) and not any(cell.strip() for cell in cells[len(names) :]):
            mended.append([cells[place] for place in places])
        elif any(cell.strip("\x1a \t") for cell in cells):
            dropped["wrong number of cells"] += 1
        return "skip"

    data = text.encode()
    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
        pyarrow.csv.ParseOptions(delimiter=header.separator, newlines_in_values=True, invalid_row_handler=mend),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(wanted, pa.string()), include_columns=list(dict.fromkeys(wanted))
        ),
    )
    return [
        pa.concat_arrays([*table[name].chunks, pa.array([row[n] for row in mended], pa.string())])
        for n, name in enumerate(wanted)
    ]
