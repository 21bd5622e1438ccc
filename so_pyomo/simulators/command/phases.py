"""phases.csv and crossings.csv: the signals' programs. A plan is a table of phases too."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from so_pyomo.control.program import Phase, Program, kind_of
from so_pyomo.control.sheets.programs import as_simulated
from so_pyomo.errors import InputError, suggest
from so_pyomo.files.tables.near_names import words
from so_pyomo.files.tables.row import Row
from so_pyomo.simulators.command import fields
from so_pyomo.simulators.command.reader import Reader, read_with_notes

PHASES = ("signal", "phase", "duration_s", "state")
MORE_ON_PHASES = ("offset_s", "min_duration_s", "max_duration_s", "actuated", "left_alone_because")
CROSSINGS = ("signal", "link_index", "length_m")
_LETTERS = "GgyYrusoO"


def read_phases(path: Path, reader: Reader, known: Collection[str] = ()) -> dict[str, Program]:
    """Read each signal's program. A `known` id is taken as it stands, even if it starts like a spreadsheet guard."""
    by_signal: dict[str, list[Row]] = {}
    for row in reader.rows(path, PHASES, MORE_ON_PHASES):
        name = row.fields["signal"] if row.fields["signal"] in known else fields.name(row, "signal")
        by_signal.setdefault(name, []).append(row)
    if not by_signal:
        raise InputError(f"{path}: has no row under its column names. Give one for each phase.")
    return {name: _program(name, rows, by_signal) for name, rows in by_signal.items()}


def with_crossings(programs: Mapping[str, Program], path: Path, reader: Reader) -> dict[str, Program]:
    lengths_m: dict[str, dict[int, float]] = {name: {} for name in programs}
    for row in reader.rows(path, CROSSINGS, of_crossings=True):
        signal, link = read_link(row, programs)
        lengths_m[signal][link] = fields.positive(row, "length_m")
    return {name: replace(program, crossing_lengths_m=lengths_m[name]) for name, program in programs.items()}


def read_link(row: Row, programs: Mapping[str, Program]) -> tuple[str, int]:
    signal, link = fields.known_name(row, "signal", programs, "phases.csv"), fields.index(row, "link_index")
    if link >= (count := _letters(programs[signal])) > 0:
        raise row.error("link_index", f"is {link}, but signal '{signal}' has {count} letters. Count them from 0.")
    return signal, link


def read_plan(path: Path, programs: Mapping[str, Program]) -> tuple[dict[str, Program], list[str]]:
    """Read every signal's program, with notes for the user. A signal that the file leaves out keeps its own."""
    planned, reader = read_with_notes(lambda reader: read_phases(path, reader, programs))
    plan = dict(programs)
    for name, program in planned.items():
        if name not in programs:
            cure = f"Give a plan for this network. {suggest(name, programs)}"
            raise InputError(f"{path}: signal '{name}' is not in phases.csv. {cure}")
        if programs[name].phases and (letters := _letters(program)) != _letters(programs[name]):
            raise InputError(
                f"{path}: the states of signal '{name}' have {letters} letters, and {_letters(programs[name])} in "
                "phases.csv. Give a plan for this network."
            )
        plan[name] = replace(program, crossing_lengths_m=programs[name].crossing_lengths_m)
    return plan, reader.notes


def phases_text(programs: Mapping[str, Program], guarded: bool = True) -> str:
    rows = []
    for name, program in ((name, as_simulated(each).as_in_tables()) for name, each in programs.items()):
        phases: list[tuple] = [
            (index, p.duration_s, p.state, p.min_duration_s, p.max_duration_s) for index, p in enumerate(program.phases)
        ]
        control = program.kind.columns["actuated"], program.untunable_because
        for phase in phases or [(None,) * 5]:
            rows.append((name, *phase[:3], program.offset_s, *phase[3:], *control))
    return fields.table_text((*PHASES, *MORE_ON_PHASES), rows, guarded)


def plan_text(programs: Mapping[str, Program]) -> str:
    """Write a plan as a table of phases. It is for a program to read, so it has no guard for spreadsheets."""
    return phases_text({name: program for name, program in programs.items() if program.phases}, guarded=False)


def crossings_text(programs: Mapping[str, Program]) -> str:
    rows = [(name, *crossing) for name, program in programs.items() for crossing in program.crossing_lengths_m.items()]
    return fields.table_text(CROSSINGS, rows)


def _letters(program: Program) -> int:
    return len(program.phases[0].state) if program.phases else 0


def _program(name: str, rows: list[Row], signals: Collection[str]) -> Program:
    """Build a signal's program. One that is left alone, such as a rail crossing, may have a row without a phase."""
    timed = [row for row in rows if row.entry("phase") or row.entry("state") or not row.entry("left_alone_because")]
    timed.sort(key=lambda row: fields.index(row, "phase"))
    for expected, row in enumerate(timed):
        if fields.index(row, "phase") != expected:
            twins = [other for other in signals if other != name and words(other.lower()) == words(name.lower())]
            cure = f"Number the phases of signal '{name}' 0, 1, 2 and so on."
            cure += f" If '{twins[0]}' is the same signal, spell both alike." if twins else ""
            raise row.error("phase", f"should be {expected}. {cure}")
        if len(row.text("state")) != len(timed[0].text("state")):
            raise row.error("state", f"is not as long as in row {timed[0].line}. Give one letter for each link.")
    return Program(
        name,
        tuple(map(_phase, timed)),
        offset_s=fields.shared(rows, "offset_s", Row.number, 0.0),
        kind=kind_of(fields.shared(rows, "actuated", fields.yes_or_no, False)),
        untunable_because=fields.shared(rows, "left_alone_because", Row.text, None),
    )


def _phase(row: Row) -> Phase:
    state = row.text("state").replace("R", "r")
    if not state or set(state) - set(_LETTERS):
        raise row.error(
            "state",
            f"is '{state}'. Give a letter for each link: G (green), g (green, yielding), y (yellow) or r (red).",
        )
    limits = ("min_duration_s", "max_duration_s")
    min_s, max_s = (fields.not_negative(row, column) if row.entry(column) else None for column in limits)
    if min_s is not None and max_s is not None and min_s > max_s:
        raise row.error("min_duration_s", "is above max_duration_s. Correct one of them.")
    return Phase(fields.positive(row, "duration_s"), state, min_s, max_s)
