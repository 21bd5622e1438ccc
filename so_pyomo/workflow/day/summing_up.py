"""A schedule's findings as tables, a summary and files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from so_pyomo.errors import InputError
from so_pyomo.files.output import write_bytes
from so_pyomo.files.owned import ours, writing
from so_pyomo.formats.synchro.export.exporting import with_timings
from so_pyomo.formats.synchro.importing import SOURCE
from so_pyomo.formats.synchro.origin import read_origin
from so_pyomo.results.drawings import write_drawings
from so_pyomo.results.evidence import replications_table
from so_pyomo.results.schedule import KIND, Schedule, plan_file, sheet_file, utdf_file, write_schedule
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.simulators.sumo.build.plan_file import NO_CHANGE
from so_pyomo.simulators.sumo.build.schedule_file import Change
from so_pyomo.traffic.counts import time_of_day
from so_pyomo.traffic.measurement import Measurement
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.day.checking import Judged
from so_pyomo.workflow.day.dividing import Division
from so_pyomo.workflow.day.folder import RESULTS
from so_pyomo.workflow.day.plans import DayPlans
from so_pyomo.workflow.day.stretches import Span


@dataclass(frozen=True)
class Findings:
    """What is a mapping here is by the kind of day, and the first of those is the main one."""

    bins: Sequence[Span]
    surveys: Mapping[str, Measurement]
    division: Division
    plans: DayPlans
    files: Mapping[str, Path]
    changes: Mapping[str, Sequence[Change]]
    verdicts: Mapping[str, Judged]
    counts: pd.DataFrame
    search_s: float
    trials: int  # whole days that compared running free with coordination


def summed_up(scenario: Path, options: Options, found: Findings) -> tuple[Schedule, dict[str, bytes]]:
    """Also give the files that the result has no field for, by their names."""
    division, verdicts, objective, origin = (
        found.division,
        found.verdicts,
        options.chosen_objective,
        read_origin(scenario.parent),
    )
    usable = {part.plan for part in division.parts if not verdicts[part.days].rejected_because}
    texts, files = {days: path.read_text(encoding="utf-8") for days, path in found.files.items()}, dict[str, bytes]()
    by_days = {days: _of_days(own, place == 0) for place, (days, own) in enumerate(verdicts.items())}
    for days, own in by_days.items():
        files[own["plan_file"]] = (NO_CHANGE if own["rejected_file"] else texts[days]).encode()
        files |= {own["rejected_file"]: texts[days].encode()} if own["rejected_file"] else {}
    warnings = _warnings(found)
    for number in sorted(usable) if (scenario.parent / SOURCE).is_file() else ():
        try:
            plan = found.plans.tuned[number]
            exported = with_timings(
                scenario.parent, plan.stretch, plan.folder, found.plans.programs(number), options.min_green
            )
            files[utdf_file(number)] = exported[0]
        except InputError as error:
            warnings.append(f"Plan {number} has no UTDF file. {' '.join(str(error).split())}")
    main = next(iter(by_days.values()))
    summary = {"kind": KIND, "scenario": str(scenario), **main, "days": by_days, "warnings": warnings}
    summary |= {"objective": objective.name, "objective_title": objective.title, "unit": objective.unit}
    summary |= {"units": options.units or origin.units, "assumptions": list(origin.assumptions)}
    summary |= {"plans": len(division.candidates), "held": found.plans.held, "search_s": round(found.search_s, 3)}
    searched = sum(len(plan.result.runs) for plan in found.plans.tuned.values())
    summary |= {"runs": len(found.surveys) + found.trials + searched}
    summary |= {"options": options.to_json(), "versions": {"so_pyomo": version("so_pyomo")}}
    tables = {
        "schedule": _schedule(found),
        "plans": _plans(found, usable),
        "changes": _by_days(
            {days: pd.DataFrame(own, columns=list(Change._fields)) for days, own in found.changes.items()}
        ),
        "over_the_day": _by_days({days: _over_the_day(found, days) for days in verdicts}),
        "further_plans": _further_plans(division),
        "validation": _by_days(
            {days: replications_table(own.checks.runs, objective.key) for days, own in verdicts.items()}
        ),
        "safety": _by_days({days: own.safety.table() for days, own in verdicts.items()}),
        "limits": _by_days({days: own.found.limits for days, own in verdicts.items()}),
        "count_check": found.counts,
    }
    sheets = {number: found.plans.sheet(number) for number in found.plans.tuned}
    plan_texts = {days: files[own["plan_file"]].decode() for days, own in by_days.items()}
    return Schedule(summary, plan_texts, sheets, **tables), files


def save(result: Schedule, files: Mapping[str, bytes], simulator: TrafficSimulator, folder: Path) -> None:
    with writing(folder, RESULTS):
        for name in ours(folder, RESULTS):  # a resumed schedule may not write them all again
            (folder / name).unlink()
        for name, content in files.items():
            write_bytes(folder / name, content)
        write_drawings(folder, simulator.geometry(), {})
        write_schedule(result, folder)


def _of_days(judged: Judged, is_first: bool) -> dict[str, Any]:
    gain, grown, because = judged.found.gain, judged.found.grown_gain, judged.rejected_because
    return {
        "verdict": judged.verdict,
        "advice": judged.advice,
        "rejected_because": because,
        "before": gain and gain.before,
        "after": gain and gain.after,
        "gain": gain and gain.mean,
        "gain_interval_95": gain and [gain.low, gain.high],
        "before_with_growth": grown and grown.before,
        "after_with_growth": grown and grown.after,
        "passes_safety_check": not judged.safety.failures if gain else None,
        "plan_file": plan_file(is_first, False),
        "rejected_file": plan_file(is_first, True) if because else None,
    }


def _warnings(found: Findings) -> list[str]:
    """Say each thing once, and where it holds if that is not everywhere."""
    plans, warnings = found.plans, []
    for sources, label in (
        ({days: own.warnings for days, own in found.verdicts.items()}, "On the {}: "),
        ({number: own.result.summary["warnings"] for number, own in plans.tuned.items()}, "Plan {}: "),
    ):
        for text in dict.fromkeys(text for own in sources.values() for text in own):
            where = [str(name) for name, own in sources.items() if text in own]
            warnings.append(label.format(", ".join(where)) * (len(where) < len(sources)) + text)
    for number, plan in plans.tuned.items():
        warnings += [f"Plan {number} is today's. {plan.result.verdict}"] * bool(plan.result.summary["rejected_because"])
    if plans.held:
        warnings.append(
            f"These signals run plan {plans.main} all day, since SUMO cannot change their programs safely: "
            f"{', '.join(plans.held)}."
        )
    if times := found.division.congested:
        warnings.append(f"The plan changes in congestion or in a peak hour, as asked, at {', '.join(times)}.")
    return list(dict.fromkeys(warnings))


def _by_days(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    filled = {days: table for days, table in tables.items() if len(table)} or tables
    return pd.concat(filled, names=["days"]).reset_index(level="days").reset_index(drop=True)


def _schedule(found: Findings) -> pd.DataFrame:
    rows = [
        (days, *(time_of_day(s / 60) for s in span), plan, found.plans.runs_free(plan), *span)
        for days, span, plan in found.division.parts
    ]
    return pd.DataFrame(rows, columns=["days", "start", "end", "plan", "runs_free", "start_s", "end_s"])


def _plans(found: Findings, usable: set[int]) -> pd.DataFrame:
    rows = []
    for (number, plan), candidate in zip(found.plans.tuned.items(), found.division.candidates, strict=True):
        runs, share = plan.result.runs, found.division.shares[number - 1]
        figures = (
            round(share, 3),
            len(runs),
            runs.objective[runs.step == "existing"].mean(),
            runs.best_objective.iloc[-1],
        )
        tuned_on = f"{candidate.days} {candidate.stretch}"
        rows.append((number, tuned_on, *figures, bool(plan.changed), sheet_file(number, number not in usable)))
    return pd.DataFrame(
        rows, columns=["plan", "tuned_on", "delay_share", "runs", "before", "after", "changed", "sheet"]
    )


def _over_the_day(found: Findings, days: str) -> pd.DataFrame:
    """Average each bin over the validation's runs. Without those, the survey shows the existing schedule alone."""
    runs = found.verdicts[days].checks.runs
    sums = {plan: [r.measurement.bins for r in runs.get(plan, ()) if r.measurement] for plan in ("before", "after")}
    sums["before"] = sums["before"] or [found.surveys[days].bins]
    table = pd.DataFrame(found.bins, columns=["start_s", "end_s"])
    table.insert(0, "start", [time_of_day(span.begin_s / 60) for span in found.bins])
    table["volume_veh_h"] = np.mean(sums["before"], axis=0)[:, 0] * 3600 / (table.end_s - table.start_s)
    for plan, own in sums.items():
        vehicles, delays_s = np.sum(own, axis=0).T if own else np.zeros((2, len(table)))
        table[f"delay_{plan}_s"] = delays_s / np.where(vehicles > 0, vehicles, np.nan)
    return table.round(1)


def _further_plans(division: Division) -> pd.DataFrame:
    table = pd.DataFrame(list(division.estimates_h.items()), columns=["plans", "estimate_h"])
    return table.assign(saved_h=(-table.estimate_h.diff()).round(3) + 0.0)
