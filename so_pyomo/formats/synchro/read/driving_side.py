"""The side that traffic drives on. No field gives it, but the turn that crosses oncoming traffic gets the most care."""

from collections import Counter

from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.utdf import Table, Utdf

# Judgements: a right-hand junction may well have two lanes for right turns alone.
LEAST_CLUES, LEAST_RATIO = 3, 2


def note_driving_side(file: Utdf, left_hand: bool, notes: Notes) -> None:
    """Note it if the whole file's lanes and phases suggest the other side."""
    clues = sum(map(_clues, file.sections["Lanes"].values()), Counter[str]())
    crossing, at_kerb = (clues["R"], clues["L"]) if left_hand else (clues["L"], clues["R"])
    if at_kerb >= LEAST_CLUES and at_kerb > LEAST_RATIO * crossing:
        side, cure = ("right", "leave out") if left_hand else ("left", "add")
        notes.add("Looks wrong", f"the turn lanes and phases suggest {side}-hand traffic. If so, {cure} --left-hand")


def _clues(table: Table) -> Counter[str]:
    """Count by side the turns that have a lane or a phase of their own where the opposite turn has none."""
    clues, columns = Counter[str](), table.columns("Up Node")
    through_phases = {table.written("Phase1", column) for column in columns if column.endswith("T")}
    for direction in {column[:2] for column in columns}:
        if all(direction + side in columns for side in "LR"):
            for record, shared in (("Lanes", set()), ("Phase1", through_phases)):
                own = [side for side in "LR" if table.written(record, direction + side) not in {"", "0", "-1", *shared}]
                clues.update(own if len(own) == 1 else ())
    return clues
