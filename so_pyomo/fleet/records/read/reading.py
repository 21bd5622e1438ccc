"""This module turns files into a log of trips. Every row is kept, or counted under the reason for dropping it."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from so_pyomo.errors import InputError
from so_pyomo.files.lines import TooLargeError
from so_pyomo.files.tables.blocks import Flaws, read_blocks
from so_pyomo.files.tables.packed import Source, unpacked
from so_pyomo.files.tables.timestamps import at_midnight, find_date_order
from so_pyomo.fleet.records.read.columns import find_columns, is_from_new_york
from so_pyomo.fleet.records.read.log import ARRAYS, TripLog
from so_pyomo.fleet.records.read.places import Places
from so_pyomo.fleet.records.read.repeats import REPEATED, TripTable, find_repeats
from so_pyomo.fleet.records.read.timing import TripTimes
from so_pyomo.fleet.records.read.trip_ids import TripIds
from so_pyomo.fleet.records.read.zones import encoding_note
from so_pyomo.fleet.records.recipe import Reading

Paths = str | Path | Sequence[str | Path]
_UNKNOWN_IN_NEW_YORK = {"264", "265"}


class _Sparse:
    """This holds a column that most records lack, so that its blocks take memory only if they are not all 0."""

    def __init__(self, kind: type) -> None:
        self._kind, self._blocks = kind, dict[int, np.ndarray]()

    def put(self, first_row: int, values: np.ndarray) -> None:
        if values.any():
            self._blocks[first_row] = values.astype(self._kind)

    def take(self, rows: int) -> np.ndarray:
        """Return the whole column, and let go of the blocks."""
        column: np.ndarray = np.zeros(rows, self._kind)
        while self._blocks:
            first_row, values = self._blocks.popitem()
            column[first_row : first_row + len(values)] = values
        return column


def as_files(paths: Paths) -> list[Path]:
    files = [Path(path) for path in ([paths] if isinstance(paths, str | Path) else paths)]
    if not files:
        raise InputError("no file of trips was given. Give one or more.")
    real = [file.resolve() for file in files]
    if twice := [file for number, file in enumerate(files) if real[number] in real[:number]]:
        raise InputError(f"{twice[0]}: is given twice. Give it once.")
    return files


def read_log(
    files: Sequence[Path], reading: Reading, with_coordinates: bool, listed: Collection[str]
) -> tuple[TripLog, Places]:
    """Read the files' trips. `listed` has the keys of the zones that a fleet or a table of zones already names."""
    log, places = TripLog(), Places(with_coordinates)
    found = {
        source: columns for file in files for source, columns in _tables(file, reading, with_coordinates, log.notes)
    }
    orders, tables = _date_orders(found, reading, log.notes), list[TripTable]()
    parts: dict[str, list[np.ndarray]] = {name: [np.zeros(0, kind)] for name, kind in ARRAYS.items()}
    delays, trip_ids, rows = _Sparse(np.uint16), _Sparse(np.uint32), 0
    for source, columns in found.items():
        timing, flaws = TripTimes(source, columns, reading, orders[source]), Flaws()
        ids, first_row = TripIds(columns.get("trip_id")), rows
        unknown = _UNKNOWN_IN_NEW_YORK - set(listed) if is_from_new_york(columns) else set()
        for arrays in read_blocks(source, {part: [name] for part, name in columns.items()}, flaws):
            block = dict(zip(columns, arrays, strict=True))
            log.first_row = log.first_row or ", ".join(str(array[0])[:40] for array in arrays if len(array))
            start, seconds, delay = timing.read(block)
            keep = _usable(start, seconds, reading, log.dropped)
            ends = (places.number(block, end, unknown) for end in ("origin", "destination"))
            for (name, kind), values in zip(ARRAYS.items(), (start, seconds, *ends), strict=True):
                parts[name].append(values[keep].astype(kind))
            delays.put(rows, delay[keep])
            trip_ids.put(rows, ids.read(block)[keep])
            rows += int(keep.sum())
        log.dropped["wrong number of cells"] += flaws.bad_rows
        log.notes += [*sorted(timing.notes - set(log.notes)), *_notes_on(source, flaws, places)]
        tables.append(TripTable(source, slice(first_row, rows), ids))
    for name in ARRAYS:
        setattr(log, name, np.concatenate(parts.pop(name)))
    log.require_trips(files)
    if places.met_unknown:
        log.notes.append("New York's zones 264 and 265 are unknown or outside the city, so their trips were dropped.")
    log.renumber(places.join_spellings(listed, log.notes))
    repeats = find_repeats(log, tables, trip_ids.take(rows))
    log.start_s += delays.take(rows)
    log.drop(REPEATED, repeats)
    return log, places


def _tables(
    file: Path, reading: Reading, with_coordinates: bool, notes: list[str]
) -> Iterator[tuple[Source, dict[str, str]]]:
    """Yield each table of trips in the file, with its columns. An archive may also hold other files."""
    sources, errors = unpacked(Source(file, reading.encoding)), []
    for source in sources:
        try:
            yield source, find_columns(source, reading, with_coordinates)
        except TooLargeError:
            raise
        except InputError as error:
            errors.append(str(error).replace("Save the file as UTF-8.", "Give its --encoding, such as cp1251."))
    if len(errors) == len(sources):
        raise InputError(errors[0])
    notes += [f"Left out {error}" for error in errors]


def _date_orders(tables: dict[Source, dict[str, str]], reading: Reading, notes: list[str]) -> dict[Source, str | None]:
    """Find each file's order of day, month and year. One whose dates do not show it takes that of the others."""
    if reading.date_order:
        return dict.fromkeys(tables, reading.date_order)
    found = {source: find_date_order(_dated(source, columns)) for source, columns in tables.items()}
    shown = {each.order for each in found.values() if each.order}
    for source, (order, doubt) in found.items():
        if doubt and not order and len(shown) != 1:
            raise InputError(
                f"{source}: in '{doubt}', the day and the month could be either way round, and no other date shows "
                "which. Give --date-order day-first, month-first or year-first."
            )
    for order, doubt in {each.order: each.doubt for each in found.values() if each.order and each.doubt}.items():
        other = "day-first" if order == "year-first" else "year-first"
        notes.append(f"The year has two digits, and '{doubt}' was read as {order}. If not, give --date-order {other}.")
    return {source: order or (min(shown) if doubt else None) for source, (order, doubt) in found.items()}


def _dated(source: Source, columns: dict[str, str]) -> Iterator[pa.Array]:
    part = "pickup_date" if "pickup_date" in columns else "pickup"
    for (column,) in read_blocks(source, {part: [columns[part]]}):
        yield column if part == "pickup" else at_midnight(column)


def _usable(start: np.ndarray, seconds: np.ndarray, reading: Reading, dropped: Counter[str]) -> np.ndarray:
    keep, minutes = np.ones(len(start), bool), seconds / 60
    for reason, applies in {
        "missing or unreadable time": np.isnan(start + minutes),
        "zero or negative duration": minutes <= 0,
        f"shorter than {reading.min_minutes:g} min": minutes < reading.min_minutes,
        f"longer than {reading.max_minutes:g} min": minutes > reading.max_minutes,
    }.items():
        dropped[reason] += int((keep & applies).sum())
        keep &= ~applies
    return keep


def _notes_on(source: Source, flaws: Flaws, places: Places) -> list[str]:
    notes = encoding_note(source, list(places.zone_names.values())) if flaws.encoding_guessed else []
    if lines := flaws.repeated_headers:
        more = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
        notes.append(f"{source}, line {lines[0]}{more}: the header is repeated. It was passed over.")
    if flaws.bad_rows:
        notes.append(f"{source}: the first row with a wrong number of cells reads: {flaws.first_bad_row[:200]!r}.")
    return notes
