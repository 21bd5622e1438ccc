"""The rows of [Timeplans] and [Phases], from TIMING's plan and PHASING's controller settings."""

import re
from collections.abc import Iterator, Mapping

from so_pyomo.errors import InputError
from so_pyomo.files.tables.row import Row, has_value
from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.formats.synchro.read.lines import PHASE
from so_pyomo.formats.synchro.read.separate.files import NewRow, SeparateFile, entry, node_in, origin_of

_USUAL_PLACES = {f"D{n}": str(code) for n, code in enumerate((111, 112, 211, 212, 121, 122, 221, 222), start=1)}
_PRETIMED, _RUNS_FREE, _COORDINATED = "0", "2", "3"  # of Control Type
_MAX_RECALL = "3"
_OF_ANOTHER_PLAN = re.compile("start|end|yield.*|local.*")  # PHASING's places in the cycle, which TIMING overrules

Records = dict[str, NewRow]  # by the key of the record's name


def timing_rows(timing: SeparateFile, phasing: SeparateFile) -> tuple[list[NewRow], list[NewRow]]:
    """Return the rows of [Timeplans] and those of [Phases]."""
    settings, phases, records = list[NewRow](), list[NewRow](), phasing.records(PHASE)
    for node, plan in _plans(timing).items():
        own = [row for row in records if row.node == node and not _OF_ANOTHER_PLAN.fullmatch(column_key(row.record))]
        if not own:
            raise InputError(f"{phasing.path}: has no rows for node {node}, which {timing.path.name} times. Add them.")
        given = {column_key(row.record): row for row in own}
        greens = dict(_greens(plan, given, phasing))
        new = {"BRP": _places(plan, given), **({"MaxGreen": greens} if greens else {})}
        running = greens or (given["maxgreen"].cells if "maxgreen" in given else {})
        defaults = {"Recall": {name: _MAX_RECALL for name, text in running.items() if text}, "VehExt": {}}
        new |= {record: cells for record, cells in defaults.items() if column_key(record) not in given}
        phases += [row for row in own if column_key(row.record) not in map(column_key, new)]
        phases += [NewRow(record, node, cells, own[0].origin) for record, cells in new.items()]
        recalls = given["recall"].cells if "recall" in given else new["Recall"]
        is_held = all(
            re.fullmatch(rf"{_MAX_RECALL}([.,]0*)?", recalls.get(name, "")) for name, text in running.items() if text
        )
        for record, text in _settings(plan, is_held).items():
            settings.append(NewRow(record, node, {"DATA": text}, origin_of(plan)))
    return settings, phases


def _plans(timing: SeparateFile) -> dict[str, Row]:
    plans: dict[str, Row] = {}
    for row in timing.rows:
        if plans.setdefault(node := node_in(row), row).fields != row.fields:
            names = ", ".join(entry(other, "PLANID") for other in timing.rows if node_in(other) == node)
            cure = "Keep only the rows of the plan to import, in a copy of the folder."
            raise InputError(f"{row.path}, row {row.line}: node {node} has several plans ({names}). {cure}")
    return plans


def _greens(plan: Row, given: Records, phasing: SeparateFile) -> Iterator[tuple[str, str]]:
    """Yield each phase's MaxGreen: its split, less its yellow and all-red."""
    for split in (name for name in plan.fields if re.fullmatch(r"S[1-9]\d*", name) and plan.number(name, 0)):
        column = f"D{split[1:]}"
        clearance_s = sum(_seconds(given, record, column, phasing) for record in ("Yellow", "AllRed"))
        if (green_s := plan.number(split) - clearance_s) <= 0:
            raise plan.error(split, f"leaves no green beside {clearance_s:g} s of yellow and all-red. Lengthen it.")
        yield column, f"{round(green_s, 2):g}"


def _seconds(given: Records, record: str, column: str, phasing: SeparateFile) -> float:
    if not (row := given.get(column_key(record))):
        node = next(iter(given.values())).node
        raise InputError(f"{phasing.path}: has no row {record} for node {node}. Add it.")
    return Row(*row.origin, {column: row.cells.get(column, "")}, phasing.rows[0].decimal_mark).number(column)


def _places(plan: Row, given: Records) -> Mapping[str, str]:
    """Give each phase's BRP. Those that LD names come first in their ring and barrier group."""
    codes = given["brp"].cells if "brp" in given else _USUAL_PLACES
    leading = {f"D{digit}" for digit in re.findall("[1-9]", entry(plan, "LD").partition(".")[0])}
    places = dict(codes)
    for group in {code[:2] for code in codes.values() if has_value(code)}:
        own = sorted((name for name in codes if codes[name][:2] == group), key=codes.__getitem__)
        places |= zip(sorted(own, key=lambda name: name not in leading), (codes[name] for name in own), strict=True)
    return places


def _settings(plan: Row, is_held: bool) -> dict[str, str]:
    """The files name no kind of control. A plan is pretimed if every phase is held to its maximum."""
    has_cycle = "CL" not in plan.fields or plan.number("CL", 0) > 0
    reference = re.findall("[1-9]", entry(plan, "REF").partition(".")[0]) or ["2", "6"]
    return {
        "Control Type": _PRETIMED if is_held else _COORDINATED if has_cycle else _RUNS_FREE,
        "Cycle Length": entry(plan, "CL") if has_cycle else "",
        "Referenced To": "0",
        "Reference Phase": "0".join(reference[:2]),
        "Offset": entry(plan, "OFF") or "0",
    }
