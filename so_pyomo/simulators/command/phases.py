"""phases.csv and crossings.csv: the signals' programs. A plan is a table of phases too."""

from collections.abc import Mapping
from dataclasses import astuple, replace
from pathlib import Path

from so_pyomo.control.program import ACTUATED, Phase, Program, kind_of
from so_pyomo.errors import InputError
from so_pyomo.files.spreadsheet import Row, read_table
from so_pyomo.simulators.command import fields

PHASES = ("signal", "phase", "duration_s", "state")
MORE_ON_PHASES = ("offset_s", "min_duration_s", "max_duration_s", "actuated", "left_alone_because")
CROSSINGS = ("signal", "link_index", "length_m")
_LETTERS = "GgyYrusoO"


def read_phases(path: Path) -> dict[str, Program]:
    by_signal: dict[str, list[Row]] = {}
    for row in read_table(path, PHASES, MORE_ON_PHASES):
        by_signal.setdefault(fields.name(row, "signal"), []).append(row)
    if not by_signal:
        raise InputError(f"{path}: has no row under its column names. Give one for each phase.")
    return {name: _program(name, rows) for name, rows in by_signal.items()}


def with_crossings(programs: Mapping[str, Program], path: Path) -> dict[str, Program]:
    lengths_m: dict[str, dict[int, float]] = {name: {} for name in programs}
    for row in read_table(path, CROSSINGS):
        signal, link = read_link(row, programs)
        lengths_m[signal][link] = fields.positive(row, "length_m")
    return {name: replace(program, crossing_lengths_m=lengths_m[name]) for name, program in programs.items()}


def read_link(row: Row, programs: Mapping[str, Program]) -> tuple[str, int]:
    signal, link = fields.known_name(row, "signal", programs, "phases.csv"), fields.index(row, "link_index")
    if programs[signal].phases and link >= (count := len(programs[signal].phases[0].state)):
        raise row.error("link_index", f"is {link}, but signal '{signal}' has {count} letters. Count them from 0.")
    return signal, link


def read_plan(path: Path, programs: Mapping[str, Program]) -> dict[str, Program]:
    """A signal that the file leaves out keeps its program."""
    planned = read_phases(path)
    if strangers := [name for name in planned if name not in programs]:
        raise InputError(f"{path}: signal '{strangers[0]}' is not in phases.csv. Give a plan for this network.")
    return {**programs, **planned}


def phases_text(programs: Mapping[str, Program]) -> str:
    rows = []
    for name, program in programs.items():
        phases: list[tuple] = [(index, *astuple(phase)) for index, phase in enumerate(program.phases)]
        control = program.kind == ACTUATED, program.untunable_because
        for phase in phases or [(None,) * 5]:
            rows.append((name, *phase[:3], program.offset_s, *phase[3:], *control))
    return fields.table_text((*PHASES, *MORE_ON_PHASES), rows)


def plan_text(programs: Mapping[str, Program]) -> str:
    return phases_text({name: program for name, program in programs.items() if program.phases})


def crossings_text(programs: Mapping[str, Program]) -> str:
    rows = [(name, *crossing) for name, program in programs.items() for crossing in program.crossing_lengths_m.items()]
    return fields.table_text(CROSSINGS, rows)


def _program(name: str, rows: list[Row]) -> Program:
    """A signal that is left alone, such as a rail crossing, may have a row without a phase."""
    timed = [row for row in rows if row.text("phase") or row.text("state") or not row.text("left_alone_because")]
    timed.sort(key=lambda row: fields.index(row, "phase"))
    for expected, row in enumerate(timed):
        if fields.index(row, "phase") != expected:
            raise row.error("phase", f"should be {expected}. Number the phases of signal '{name}' 0, 1, 2 and so on.")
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
    least_s, most_s = (fields.not_negative(row, column) if row.text(column) else None for column in limits)
    if least_s is not None and most_s is not None and least_s > most_s:
        raise row.error("min_duration_s", "is above max_duration_s. Correct one of them.")
    return Phase(fields.positive(row, "duration_s"), state, least_s, most_s)
