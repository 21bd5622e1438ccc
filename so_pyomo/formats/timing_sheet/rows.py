"""One signal's rows of a timing sheet, checked cell by cell."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from so_pyomo.control.program import GREEN, Kind, Program
from so_pyomo.control.sheets.programs import kinds_for
from so_pyomo.control.sheets.rings import fits_nema
from so_pyomo.control.sheets.sheet import RECALLS, Place, SheetPhase, TimingSheet
from so_pyomo.errors import InputError, suggest
from so_pyomo.files.tables.row import Row
from so_pyomo.formats.timing_sheet.table import settings_of
from so_pyomo.stored.sheet_columns import column_of

T = TypeVar("T")
LONGEST_S = 10**7  # a placeholder's green can be longer than a day
MOST_PHASES = 99
_SAME_S = 0.01  # a spreadsheet may round what we wrote
_FOLLOW_FROM_SPLITS = ("max_green_s", "force_off_s")


class SignalRows:
    def __init__(self, rows: Sequence[Row], program: Program, today: TimingSheet, names: Sequence[str]) -> None:
        """`names` has the movement of each of the program's links."""
        self._program, self._today, self._names, self._all = program, today, names, rows
        self._rows: dict[int, Row] = {}  # those of the phases that run
        lines: dict[int, int] = {}
        for row in rows:
            number = whole_in(row, "phase", MOST_PHASES)
            if lines.setdefault(number, row.line) != row.line:
                raise row.error("phase", f"phase {number} of this signal is also in row {lines[number]}. Keep one.")
            if seconds_in(row, "split_s") != 0:
                self._rows[number] = row
        if lacking := sorted(today.phases.keys() - lines.keys()):
            cure = "Add it. To leave a phase out, give it a split of 0."
            raise rows[0].error("phase", f"signal '{program.id}' has no row for phase {lacking[0]}. {cure}")
        if not self._rows:
            raise _error(rows[0], "split_s", "is 0 in every row of this signal. Give its phases their times.")

    def sheet(self) -> TimingSheet:
        today, kind = self._today, self._kind()
        sheet = replace(
            today, kind=kind, phases={n: self._phase(n, row, kind) for n, row in sorted(self._rows.items())}
        )
        self._check_places(sheet)
        if sheet.has_stages:
            sheet = replace(sheet, jam_threshold_s=self._shared("jam_threshold_s", seconds_in) or today.jam_threshold_s)
            sheet = replace(
                sheet, detector_range_m=self._shared("detector_range_m", seconds_in) or today.detector_range_m
            )
        if not (sheet.is_nema or sheet.is_pretimed or today.phases == sheet.phases):
            self._require_one_passage_time(sheet)
        sheet = sheet.with_reference(self._reference(sheet))
        if not sheet.has_offset:
            return sheet
        self._check_cycle(sheet)
        offset_s = self._shared("offset_s", lambda row, name: _number(row, name, -LONGEST_S))
        return sheet.with_offset(today.offset_s if offset_s is None else offset_s)

    def changes_today(self, sheet: TimingSheet) -> bool:
        numbers = sheet.phases.keys() | self._today.phases.keys()
        changes = any(settings_of(sheet, n, self._names) != settings_of(self._today, n, self._names) for n in numbers)
        if changes and (because := self._program.untunable_because):
            raise self._all[0].error("signal", f"this signal cannot be retimed, since {because}. Undo its changes.")
        return changes

    def warnings(self, sheet: TimingSheet) -> Iterator[str]:
        """Name the first of this signal's cells that no longer follow from its splits, and so do not count."""
        for number, row in self._rows.items():
            for name in _FOLLOW_FROM_SPLITS:
                given_s, used_s = seconds_in(row, name), settings_of(sheet, number, self._names).get(name)
                if None not in (given_s, used_s) and abs(given_s - used_s) > _SAME_S:  # type: ignore[operator]
                    said = (
                        f"{given_s:g} s does not follow from this signal's splits, which count. They give {used_s:g} s."
                    )
                    yield row.about(column_of(name, "after"), said)
                    return

    def _kind(self) -> Kind:
        kinds = kinds_for(self._program, self._today)
        return kinds[self._shared("control", lambda row, name: _word(row, name, kinds)) or self._today.kind.name]

    def _phase(self, number: int, row: Row, kind: Kind) -> SheetPhase:
        if not (was := self._today.phases.get(number)):
            needed = ("movements", "position", "yellow_s", "red_clearance_s")
            if lacking := [name for name in needed if not text_in(row, name)]:
                raise _error(row, lacking[0], f"is empty, and this signal has no phase {number} today. Fill it in.")
            was = SheetPhase(Place(1, 1, 1), 0.0, 0.0, 0.0, "r" * len(self._names))
        times = {"yellow_s": "yellow_s", "red_s": "red_clearance_s", "min_green_s": "min_green_s"}
        times |= {"passage_s": "passage_s"}
        given: dict[str, Any] = {field: s for field, name in times.items() if (s := seconds_in(row, name)) is not None}
        places = (
            whole_in(row, column_of(name, "after"), MOST_PHASES, old) for name, old in was.place._asdict().items()
        )
        phase = replace(was, place=Place(*places), state=self._state(row, was.state), **given)
        if self._today.has_stages and replace(self._today, kind=kind).is_pretimed:
            phase = replace(phase, min_green_s=None, passage_s=None, max_green_s=None)
        phase = replace(phase, recall=_word(row, "recall", RECALLS) or was.recall)
        for name in ("walk_s", "pedestrian_clearance_s"):
            if (time_s := seconds_in(row, name)) is not None and abs(time_s - getattr(was, name)) > _SAME_S:
                cure = f"Keep {getattr(was, name):g} s, or change it in the scenario's own file."
                raise _error(row, name, f"cannot be changed in a timing sheet. {cure}")
        return self._with_green(phase, row, kind, was.min_green_s)

    def _with_green(self, phase: SheetPhase, row: Row, kind: Kind, today_min_s: float | None) -> SheetPhase:
        """The split counts where there is a cycle. A controller that runs free knows only its maximum green."""
        split_s, max_s = seconds_in(row, "split_s"), seconds_in(row, "max_green_s")
        is_new_stage = self._today.has_stages and not (phase.indices or self._today.is_pretimed)
        runs_free = not (kind.times_splits or phase.max_green_s)
        if split_s is None and not (runs_free and max_s):
            raise _error(row, "split_s", "is empty. Give the green, yellow and red together, or 0 to leave it out.")
        green_s = round(split_s - phase.clearance_s, 3) if split_s else max_s or 0.0
        if green_s <= 0:
            raise _error(
                row, "split_s", f"leaves no green. Give more than the {phase.clearance_s:g} s of yellow and red."
            )
        if runs_free and max_s and abs(max_s - green_s) > _SAME_S:
            said = f"is {max_s:g} s, but the split leaves {green_s:g} s. Make them agree, or empty one of them."
            raise _error(row, "max_green_s", said)
        if kind.times_splits and max_s and (phase.max_green_s or is_new_stage):
            phase = replace(phase, max_green_s=max(max_s, green_s))
        # A green under today's minimum is for the safety check to find. SUMO could not run a new one.
        is_new = self._today.has_stages or phase.min_green_s != today_min_s
        if is_new and (phase.min_green_s or 0.0) > green_s + _SAME_S:
            cure = f"Lower it, or raise the split to {(phase.min_green_s or 0.0) + phase.clearance_s:g} s."
            raise _error(row, "min_green_s", f"is above the {green_s:g} s of green that the split leaves. {cure}")
        return replace(phase, green_s=green_s)

    def _state(self, row: Row, today: str) -> str:
        """Give the lights that a row's movements ask for. A turn on red stays one."""
        if not (text := text_in(row, "movements")):
            return today
        known, letters = {name.casefold(): name for name in self._names}, {}
        for bracketed, alone in re.findall(r"\(([^)]*)\)|([^\s,;()]+)", text):
            for word in re.findall(r"[^\s,;]+", bracketed or alone):
                if word.casefold() not in known:
                    raise _error(
                        row, "movements", f"this signal has no movement '{word}'. {suggest(word, known.values())}"
                    )
                letters[known[word.casefold()]] = "g" if bracketed else "G"
        pairs = zip(self._names, today, strict=False)
        state = "".join(letters.get(name, "r" if old in GREEN else old) for name, old in pairs)
        return state + today[len(state) :]

    def _check_places(self, sheet: TimingSheet) -> None:
        taken: dict[Place, Row] = {}
        for number, row in self._rows.items():
            if (other := taken.setdefault(place := sheet.phases[number].place, row)) is not row:
                raise _error(row, "position", f"the phase in row {other.line} has the same place. Give each its own.")
            if sheet.has_stages and place[:2] != (1, 1):
                raise _error(row, "ring" if place.ring != 1 else "barrier", "must be 1: this signal has no rings.")
            if max(place) > 9 and not sheet.has_stages:
                raise _error(row, place._fields[place.index(max(place))], "is too large. Give a number from 1 to 9.")
        first, is_reordered = self._all[0], sheet.barrier_groups != self._today.barrier_groups
        if is_reordered and (self._program.branches or self._program.has_conditions):
            raise _error(first, "position", "this signal's own rules choose its next stage. Keep today's stages.")
        if is_reordered and not sheet.has_two_rings:
            raise _error(first, "ring", "this signal has more than two rings between two barriers. Use two.")
        if is_reordered and sheet.is_nema and self._today.reference[0] in sheet.phases and not fits_nema(sheet):
            cure = "Use phases 1 to 8, two barriers, and up to two phases of a ring between them."
            raise _error(first, "position", f"SUMO's NEMA controller cannot run these rings. {cure}")
        for group in sheet.barrier_groups:
            sums_s = [sum(sheet.phases[n].green_s + sheet.phases[n].clearance_s for n in ring) for ring in group]
            if max(sums_s) - min(sums_s) > _SAME_S:
                rings = (f"{' and '.join(map(str, ring))}: {s:g} s" for ring, s in zip(group, sums_s, strict=True))
                said = f"the rings do not reach the barrier together ({'; '.join(rings)}). Make their sums equal."
                raise _error(self._edited(sheet, [n for ring in group for n in ring]), "split_s", said)

    def _edited(self, sheet: TimingSheet, numbers: Sequence[int]) -> Row:
        """Pick the row to blame for a wrong sum: one whose split and maximum green disagree, or else the first."""
        greens_s = {n: seconds_in(self._rows[n], "max_green_s") for n in numbers}
        stale = (n for n, s in greens_s.items() if s is not None and abs(s - sheet.phases[n].green_s) > _SAME_S)
        return self._rows[next(stale, numbers[0])]

    def _check_cycle(self, sheet: TimingSheet) -> None:
        if (cycle_s := self._shared("cycle_s", seconds_in)) is not None and abs(cycle_s - sheet.cycle_s) > _SAME_S:
            said = (
                f"is {cycle_s:g} s, but the splits add up to {sheet.cycle_s:g} s. Change split_after_s, or the cycle."
            )
            raise _error(self._edited(sheet, list(self._rows)), "cycle_s", said)

    def _require_one_passage_time(self, sheet: TimingSheet) -> None:
        """Only SUMO's NEMA controller has one for each phase."""
        today_s = {number: phase.passage_s for number, phase in self._today.phases.items()}
        if any(phase.passage_s not in (None, today_s.get(number)) for number, phase in sheet.phases.items()):
            self._shared("passage_s", seconds_in)

    def _reference(self, sheet: TimingSheet) -> tuple[int, ...]:
        marked = tuple(n for n, row in self._rows.items() if _word(row, "is_reference", ("yes", "no")) == "yes")
        reference = marked or tuple(number for number in self._today.reference if number in sheet.phases)
        if not sheet.has_offset:
            return reference or (min(sheet.phases),)
        is_free_to_choose = sheet.has_stages and len(reference) == 1 and (sheet.is_pretimed or self._today.is_pretimed)
        if set(reference) != set(self._today.reference) and not is_free_to_choose:
            cure = f"The offset refers to the {self._today.reference_text}. Keep that."
            raise _error(self._rows[(marked or tuple(self._rows))[0]], "is_reference", f"cannot be changed. {cure}")
        reference = reference if is_free_to_choose else self._today.reference
        text = sheet.with_reference(reference).reference_text
        if (self._shared("offset_reference", text_in) or text) not in (text, self._today.reference_text):
            raise _error(self._all[0], "offset_reference", f"cannot be changed. Give the offset to the {text}.")
        return reference

    def _shared(self, name: str, read: Callable[[Row, str], T | None]) -> T | None:
        """Read a setting of the whole signal. It may stand in any of its rows."""
        given = [(row, value) for row in self._all if (value := read(row, name)) not in (None, "")]
        for row, value in given:
            if value != given[0][1]:
                said = f"is {text_in(row, name)}, but {text_in(given[0][0], name)} in row {given[0][0].line}"
                raise _error(row, name, f"{said}. The signal has one value: give it in all its rows, or in only one.")
        return given[0][1] if given else None


def _error(row: Row, name: str, message: str) -> InputError:
    return row.error(column_of(name, "after"), message)


def text_in(row: Row, name: str) -> str:
    column = column_of(name, "after")
    return row.text(column) if name == "recall" else row.entry(column)  # "none" is a recall


def _word(row: Row, name: str, words: Collection[str]) -> str | None:
    if not (text := text_in(row, name).casefold()):
        return None
    if len(fitting := [w for w in words if w.casefold() == text] or [w for w in words if w.startswith(text)]) != 1:
        raise _error(row, name, f"cannot be '{text_in(row, name)}'. Give one of: {', '.join(words)}.")
    return fitting[0]


def _number(row: Row, name: str, low: float) -> float | None:
    if not text_in(row, name):
        return None
    if not low <= (value := row.number(column_of(name, "after"))) <= LONGEST_S:
        raise _error(row, name, f"cannot be {value:g}. Give a number from {max(low, 0):g} to {LONGEST_S:,}.")
    return round(value, 3)


def seconds_in(row: Row, name: str) -> float | None:
    return _number(row, name, 0)


def whole_in(row: Row, column: str, most: int, default: int | None = None) -> int:
    if (value := row.number(column, default)) != int(value) or not (1 <= value <= most or value == default):
        raise row.error(column, f"cannot be {value:g}. Give a whole number from 1 to {most}.")
    return int(value)
