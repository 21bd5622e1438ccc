"""What the safety check found in a plan's runs, and in those of the existing plan."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from so_pyomo.control.program import SHEET, Program
from so_pyomo.control.safety.audit import Audit, quickest_cycles
from so_pyomo.control.sheets.reading import sheet_of
from so_pyomo.control.sheets.safety import short_times
from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.measurement import Hazard

MOST_NAMED = 3


@dataclass(frozen=True)
class SafetyCheck:
    failures: list[Hazard]  # where the plan is less safe than the limits and than the existing plan
    existing: list[Hazard]

    def table(self) -> pd.DataFrame:
        rows = [
            (plan, each.signal, each.kind, " ".join(map(str, each.links)), each.seconds, each.limit_s, each.described)
            for plan, hazards in (("after", self.failures), ("before", self.existing))
            for each in hazards
        ]
        return pd.DataFrame(rows, columns=["plan", "signal", "kind", "links", "shortest_s", "limit_s", "finding"])

    def warnings(self, plan: str = "The new plan") -> list[str]:
        found = ((f"{plan} fails the safety check", self.failures), ("The existing plan looks unsafe", self.existing))
        return [f"{verdict}: {_listed(hazards)}." for verdict, hazards in found if hazards]


def check_safety(
    programs: Mapping[str, Program],
    changed: Mapping[str, Program],
    before: Sequence[Record],
    after: Sequence[Record],
    min_green_s: float,
    only_in_runs: bool = False,
) -> SafetyCheck:
    """With `only_in_runs`, `changed` is a schedule's first plan, and each plan's own times were checked before."""
    if only_in_runs and not any(run.measurement for run in after):
        return SafetyCheck([], [])
    existing = _hazards(programs, programs, before, min_green_s)
    planned = _worst(
        h for h in _hazards(programs, changed, after, min_green_s) if h.signal in changed and not h.inherited
    )
    # Where the existing phases come in no fixed order, only its runs can say what the plan inherits.
    unordered = _worst(hazard for hazard in existing if not (hazard.inherited or hazard.at_change))
    failures = [h for key, h in planned.items() if key not in unordered or h.shortfall_s > unordered[key].shortfall_s]
    for name, program in () if only_in_runs else changed.items():
        if SHEET in programs[name].parameters and (old := sheet_of(programs[name])) and (new := sheet_of(program)):
            failures += [] if new.has_stages else short_times(old, new, min_green_s)
    return SafetyCheck(failures, list(_worst(existing).values()))


def _hazards(
    programs: Mapping[str, Program], shown: Mapping[str, Program], runs: Sequence[Record], min_green_s: float
) -> list[Hazard]:
    """Collect the hazards of these runs. If no run reports its lights, the programs' own cycles stand in."""
    reports = [run.measurement.hazards for run in runs if run.measurement and run.measurement.hazards is not None]
    reports = reports or [Audit(programs[name], min_green_s).hazards(quickest_cycles(shown[name])) for name in shown]
    return [hazard for report in reports for hazard in report]


def _worst(hazards: Iterable[Hazard]) -> dict[tuple[str, str, bool], Hazard]:
    ordered = sorted(hazards, key=lambda hazard: (hazard.signal, hazard.kind, hazard.shortfall_s))
    return {(hazard.signal, hazard.kind, hazard.at_change): hazard for hazard in ordered}


def _listed(hazards: Sequence[Hazard]) -> str:
    named = [f"at signal '{hazard.signal}', {hazard.described}" for hazard in hazards[:MOST_NAMED]]
    return "; ".join(named) + (f"; and {len(hazards) - MOST_NAMED} more" if len(hazards) > MOST_NAMED else "")
