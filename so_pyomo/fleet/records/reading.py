"""From files to a log of trips between places. Every row is kept, or counted under the reason for dropping it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.files.blocks import Flaws, read_blocks
from so_pyomo.files.lines import TooLargeError
from so_pyomo.files.packed import Source, unpacked
from so_pyomo.fleet.records.columns import find_columns
from so_pyomo.fleet.records.places import Places
from so_pyomo.fleet.records.recipe import Reading
from so_pyomo.fleet.records.timestamps import find_date_order
from so_pyomo.fleet.records.timing import Timing
from so_pyomo.fleet.records.zones import encoding_note

Paths = str | Path | Sequence[str | Path]
_ARRAYS = {"start_s": np.float64, "duration_s": np.float32, "origin": np.int32, "destination": np.int32}


@dataclass
class TripLog:
    """An entry in each array for each trip. The ends are numbers of places at first, and then of regions."""

    start_s: np.ndarray = field(init=False)  # since 1970, on the local clock
    duration_s: np.ndarray = field(init=False)
    origin: np.ndarray = field(init=False)
    destination: np.ndarray = field(init=False)
    dropped: Counter[str] = field(default_factory=Counter)  # by reason
    notes: list[str] = field(default_factory=list)
    first_row: str = ""  # shown if nothing is usable

    def __len__(self) -> int:
        return len(self.start_s)

    def take(self, which: np.ndarray) -> None:
        for name in _ARRAYS:  # one at a time, to save memory
            setattr(self, name, getattr(self, name)[which])

    def drop(self, reason: str, applies: np.ndarray) -> None:
        if count := int(applies.sum()):
            self.dropped[reason] += count
            self.take(~applies)

    def require_trips(self, files: Sequence[Path], cure: str = "Check the columns and the zones.") -> None:
        if not len(self):
            reasons = "; ".join(f"{count:,} {reason}" for reason, count in (+self.dropped).most_common()) or "no rows"
            cure = f"The first row reads: {self.first_row}. {cure}" if self.first_row else "Give a file with trips."
            raise InputError(f"{', '.join(map(str, files))}: has no usable trip ({reasons}). {cure}")


def as_files(paths: Paths) -> list[Path]:
    files = [Path(path) for path in ([paths] if isinstance(paths, str | Path) else paths)]
    if not files:
        raise InputError("no file of trips was given. Give one or more.")
    real = [file.resolve() for file in files]
    if twice := [file for number, file in enumerate(files) if real[number] in real[:number]]:
        raise InputError(f"{twice[0]}: is given twice, which would double its trips. Give it once.")
    return files


def read_log(files: Sequence[Path], reading: Reading, with_coordinates: bool) -> tuple[TripLog, Places]:
    log, places = TripLog(), Places()
    tables = {
        source: columns for file in files for source, columns in _tables(file, reading, with_coordinates, log.notes)
    }
    orders = _date_orders(tables, reading, log.notes)
    parts: dict[str, list[np.ndarray]] = {name: [np.zeros(0, kind)] for name, kind in _ARRAYS.items()}
    first_with: dict[tuple[int, float], Source] = {}  # by the number of trips and the sum of their times
    for source, columns in tables.items():
        timing, flaws, first_part = Timing(source, columns, reading, orders[source]), Flaws(), len(parts["start_s"])
        for arrays in read_blocks(source, {part: [name] for part, name in columns.items()}, flaws):
            block = dict(zip(columns, arrays, strict=True))
            log.first_row = log.first_row or ", ".join(str(array[0])[:40] for array in arrays if len(array))
            start, seconds = timing.read(block)
            keep = _usable(start, seconds, reading, log.dropped)
            ends = (places.number(block, end) for end in ("origin", "destination"))
            for (name, kind), values in zip(_ARRAYS.items(), (start, seconds, *ends), strict=True):
                parts[name].append(values[keep].astype(kind))
        log.dropped["wrong number of cells"] += flaws.bad_rows
        log.notes += [*sorted(timing.notes - set(log.notes)), *_notes_on(source, flaws, places)]
        own = parts["start_s"][first_part:]
        twin = first_with.setdefault((sum(map(len, own)), sum(map(np.sum, own))), source)
        if twin != source and any(map(len, own)):
            log.notes.append(
                f"{source} seems to hold the same trips as {twin}. If so, they count twice: leave one out."
            )
    for name in _ARRAYS:
        setattr(log, name, np.concatenate(parts.pop(name)))
    log.require_trips(files)
    return log, places


def _tables(
    file: Path, reading: Reading, with_coordinates: bool, notes: list[str]
) -> Iterator[tuple[Source, dict[str, str]]]:
    """Each table of trips in the file, with its columns. An archive may also hold a licence or a list of stations."""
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
    """A file whose dates do not show their order takes that of the others."""
    if reading.date_order:
        return dict.fromkeys(tables, reading.date_order)
    found = {
        source: find_date_order(block[0] for block in read_blocks(source, {"pickup": [columns["pickup"]]}))
        for source, columns in tables.items()
    }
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
    for what, lines in {
        "a quote is never closed. The row was read without it": flaws.stray_quotes,
        "the header is repeated. It was passed over": flaws.repeated_headers,
    }.items():
        more = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
        notes += [f"{source}, line {line}{more}: {what}." for line in lines[:1]]
    if flaws.bad_rows:
        notes.append(f"{source}: the first row with a wrong number of cells reads: {flaws.first_bad_row[:200]!r}.")
    return notes
