"""Each turn whose protection a plan changes, with the volumes that an engineer judges that by."""

from collections.abc import Mapping, Sequence

import pandas as pd

from so_pyomo.control.phasing.turns import PermissiveTurn, greens_of
from so_pyomo.control.program import Program

COLUMNS = [
    *("signal", "road", "turn", "links", "before", "after"),
    *("turn_veh_h", "opposing_veh_h", "opposing_lanes", "product", "guideline", "against_guideline"),
]


def protection_table(
    programs: Mapping[str, Program], changed: Mapping[str, Program], turns: Mapping[str, Sequence[PermissiveTurn]]
) -> pd.DataFrame:
    rows = []
    for name, own in turns.items():
        for turn in own if name in changed else ():
            before, after = (turn.protection(greens_of(each[name])) for each in (programs, changed))
            if before != after:
                where = name, turn.road, turn.kind, " ".join(map(str, turn.links))
                volumes = round(turn.flow_veh_h), round(turn.opposing_veh_h), turn.opposing_lanes, round(turn.product)
                against = after == "yielding" and turn.product > turn.guideline
                rows.append((*where, before, after, *volumes, turn.guideline, against))
    return pd.DataFrame(rows, columns=COLUMNS)


def protection_notice(table: pd.DataFrame, ignores_guideline: bool) -> str:
    """Give the sentence that changes of protection add to the verdict."""
    notice = f" It changes the protection of {_turns(len(table))}, which an engineer must approve." * bool(len(table))
    if not ignores_guideline:
        return notice
    if against := int(table.against_guideline.sum()):
        return f"{notice} The turn guideline was ignored: it would keep the protection of {_turns(against)}."
    return f"{notice} The turn guideline was ignored, but the plan meets it."


def _turns(count: int) -> str:
    return "1 turn" if count == 1 else f"{count} turns"
