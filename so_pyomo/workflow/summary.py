"""A search and its validation, summed up as a Result."""

from functools import partial
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import pandas as pd

from so_pyomo.control.controllers.kinds import retimed
from so_pyomo.control.coordination import running_free_notes
from so_pyomo.control.program import Program
from so_pyomo.files.output import text_fingerprint
from so_pyomo.formats.synchro.export.searched import source_fingerprint
from so_pyomo.formats.synchro.origin import read_origin
from so_pyomo.formats.timing_sheet.table import timing_sheet_table
from so_pyomo.results.approaches import approaches_table, movements_table
from so_pyomo.results.comparison import Comparison
from so_pyomo.results.corridor import corridor_table
from so_pyomo.results.evidence import Checks, links_table, replications_table, vehicle_hours_saved
from so_pyomo.results.incidents import Rise, rises
from so_pyomo.results.limits import limits_table
from so_pyomo.results.link_times import link_times_table
from so_pyomo.results.modes import modes_table, worse_off
from so_pyomo.results.protection import protection_notice, protection_table
from so_pyomo.results.result import Result
from so_pyomo.results.safety import SafetyCheck, check_safety
from so_pyomo.results.starvation import starved_movements
from so_pyomo.results.timings import timings_table
from so_pyomo.results.verdict import failures, verdict
from so_pyomo.search.history import FULL
from so_pyomo.simulators.runner import Record
from so_pyomo.stored.rejection import rejected_name
from so_pyomo.stored.sheet_columns import sheet_fingerprint
from so_pyomo.traffic.counts import counts_table
from so_pyomo.traffic.demand import AS_GIVEN
from so_pyomo.units import amount, places_for
from so_pyomo.workflow.choices.repeat import command_line, inputs_from
from so_pyomo.workflow.comparing import compared
from so_pyomo.workflow.last_model import broken_rules, last_model, prices
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import SignalSearch
from so_pyomo.workflow.validation import validated_so_far

HELD_BACK_SHARE = 0.15  # a judgement: more than the luckiest of a search's runs gains by chance

Runs = dict[str, list[Record]]  # of the plans "before" and "after"


def summarise(
    setup: Setup,
    search: SignalSearch,
    checks: Checks,
    search_s: float,
    stop_reason: str | None,
    folder: Path | None,
    cycles: pd.DataFrame,
) -> Result:
    options, layout, plan, runs = setup.options, search.layout, search.best_plan(), search.table()
    objective, programs = options.chosen_objective, setup.simulator.programs
    from_search = search.evidence()
    changed = {name: retimed(programs[name], timing) for name, timing in (plan or {}).items()}
    weigh = partial(_weigh, setup, changed, from_search, search.existing_breaks_a_rule)
    found, safety, risen = weigh(checks)
    gain, people_saved, saved = found.gain, found.person_hours_saved, vehicle_hours_saved(checks.runs)
    # A search that is resumed with fewer fresh seeds, or is stopped, must not forget the runs that rejected its plan.
    earlier = validated_so_far(search.runner, options, plan or {})
    if plan and not found.rejected_because and len(earlier.runs["after"]) > found.failed.runs:
        fuller = weigh(earlier)
        found, safety, risen = fuller if fuller[0].rejected_because else (found, safety, risen)
    rejected = found.rejected_because if plan else None
    advice, sentence = verdict(objective, None if plan is None else bool(plan), found)
    protection = protection_table(programs, changed, search.structures.turns(changed))
    if not rejected:
        sentence += protection_notice(protection, options.ignore_turn_guideline and "phases" in options.vary)
    judged, first = checks.runs or _on_the_full_simulator(from_search), options.chosen_demands[0]
    shown, statuses = Checks(judged).on(first), set(found.limits.status[found.limits.plan == "after"])
    modes, replications = modes_table(shown["before"], shown["after"]), replications_table(judged, objective.key)
    warnings = [*(f"The new plan has {rise.text}." for rise in risen), *worse_off(modes), *safety.warnings()]
    # Ctrl-C may have come in the middle of a step, and whoever pressed it does not wait for more solves.
    is_whole = stop_reason != "interrupted"
    constraints = prices(search.loop) if is_whole else pd.DataFrame(columns=["name", "kind", "slack", "price"])
    edit_warnings = [*setup.edit_warnings, *broken_rules(search.loop, constraints)]
    warnings += [
        *edit_warnings,
        *setup.notes,
        *(running_free_notes(setup.signals, {} if rejected else changed) if options.runs_free else ()),
        *_held_back(search),
        *failures(runs, replications, replications_table(checks.grown, objective.key)),
    ]
    # Where the plan changes nothing, "before" and "after" share their runs.
    every_run = chain(search.records, checks.every_run("before"), checks.every_run("after") if plan else [])
    if killed := sum(run.killed for run in every_run):
        warnings.append(f"The machine killed {killed} of the runs. Add `--resume` to make those again.")
    usable = {} if rejected else plan
    plan_file, plan_text = (None, None) if usable is None else setup.simulator.plan_file(usable)
    by_simulator = runs.groupby("simulator").simulator_s
    geometry, origin = setup.simulator.geometry(), read_origin(setup.scenario.parent)
    measured = {name: [run.measurement for run in own if run.measurement] for name, own in shown.items()}
    sheet = timing_sheet_table(programs, changed, geometry, measured)
    summary = {
        "kind": "signals",
        "scenario": str(setup.scenario),
        "verdict": sentence,
        "advice": advice,
        "rejected_because": rejected,
        "existing_breaks_a_rule": search.existing_breaks_a_rule,
        "warnings": warnings,
        "edit_warnings": edit_warnings,
        "objective": objective.name,
        "objective_title": objective.title,
        "unit": objective.unit,
        "before": gain and gain.before,
        "after": gain and gain.after,
        "gain": gain and gain.mean,
        "gain_interval_95": gain and [gain.low, gain.high],
        "before_with_growth": found.grown_gain and found.grown_gain.before,
        "after_with_growth": found.grown_gain and found.grown_gain.after,
        "demands": [demand.name for demand in options.chosen_demands],
        "units": options.units or origin.units,
        "assumptions": list(origin.assumptions),
        "vehicle_hours_saved": saved and saved.mean,
        "vehicle_hours_saved_interval_95": saved and [saved.low, saved.high],
        "person_hours_saved": people_saved and people_saved.mean,
        "person_hours_saved_interval_95": people_saved and [people_saved.low, people_saved.high],
        "modes": modes.to_dict("records"),
        "passes_safety_check": None if plan is None else not safety.failures,
        "meets_limits": statuses == {"met"} if statuses else None,
        "period_min": search.network.period_min,
        "validation_seeds": list(dict.fromkeys(record.seed for record in checks.runs.get("before", []))),
        "plan_file": plan_file,
        "plan_fingerprint": plan_text and text_fingerprint(plan_text),
        "sheet_fingerprint": sheet_fingerprint(sheet),
        "rejected_file": rejected_name(plan_file) if rejected and plan_file else None,
        "files": setup.simulator.fingerprints,
        "utdf_fingerprint": source_fingerprint(setup.scenario.parent),
        "runs": len(runs),
        "killed_runs": killed,
        "stop_reason": stop_reason,
        "search_s": round(search_s, 3),
        "simulator_s": round(float(runs.simulator_s.sum()), 3),
        "solver_s": round(float(runs.solver_s.sum()), 3),
        **search.solver_figures(),
        "simulators": {name: {"runs": len(s), "simulator_s": round(float(s.sum()), 3)} for name, s in by_simulator},
        "tuned": list(layout.tuned),
        "left_alone": {name: s.left_alone_because for name, s in layout.signals.items() if s.left_alone_because},
        "phases": {name: program.phasing.name for name, program in changed.items() if program.phasing},
        "groups": [group for group in layout.groups if len(group) > 1],
        "options": options.to_json(),
        "inputs": inputs_from(folder or Path(), setup.scenario, options),
        "command_line": command_line(setup.scenario, options, setup.simulator.has_pedestrians),
        "versions": {name: version(name) for name in ("so_pyomo", "pyomo", "casadi")} | setup.simulator.versions(),
    }
    timings = timings_table(layout.signals, plan or {}, shown)
    links, approaches = links_table(shown), approaches_table(checks.on(first), geometry)
    times = link_times_table(Checks(_on_the_full_simulator({"search": search.records, **checks.runs})).on(first))
    return Result(
        summary,
        timings_table(layout.signals, {}, dict.fromkeys(shown, shown["before"])) if rejected else timings,
        runs,
        replications_table(checks.runs, objective.key),
        links,
        approaches,
        plan_text,
        modes,
        safety.table(),
        found.limits,
        times,
        protection,
        _counts(setup, from_search, checks),
        setup.simulator.plan_file(plan)[1] if plan and rejected else None,
        timings if rejected else timings.iloc[:0],
        timing_sheet_table(programs, {}, geometry, dict.fromkeys(shown, measured["before"])) if rejected else sheet,
        sheet if rejected else sheet.iloc[:0],
        constraints,
        found.demands,
        movements_table(checks.on(first), geometry, starved_movements(options.chosen_max_delay_s, checks)),
        corridor_table(checks.on(first)),
        cycles,
        last_model(search.loop, bool(rejected)) if is_whole else None,
    )


def _held_back(search: SignalSearch) -> list[str]:
    """Warn if --max-delay alone kept the search from a far better plan, since the verdict cannot show that."""
    history, answer = search.loop.history, search.loop.answer
    if not (answer and history.trusted_runs(answer.candidate)):
        return []
    starving = [
        history.mean(each)
        for structure in search.loop.iterates
        for each in structure.proposer.candidates
        if history.is_proven(each) and history.trusted_runs(each) and structure.caps.excess(each)
    ]
    reached, unit = history.mean(answer.candidate), search.objective.unit
    if (least := min(starving, default=reached)) >= reached - HELD_BACK_SHARE * abs(reached):
        return []
    better, now = (amount(value, unit, places_for(reached, unit)) for value in (least, reached))
    limit = f"`--max-delay` of {search.options.chosen_max_delay_s:g} s"
    return [
        f"{limit} ruled out a plan that gave {better} in the search, against {now}. Raise it if a movement may wait."
    ]


def _on_the_full_simulator(runs: Runs) -> Runs:
    return {name: [run for run in own if run.simulator == FULL] for name, own in runs.items()}


def _counts(setup: Setup, from_search: Runs, checks: Checks) -> pd.DataFrame:
    before = [*_on_the_full_simulator(from_search)["before"], *checks.runs.get("before", [])]
    as_counted = [run.measurement for run in before if run.measurement and run.demand == AS_GIVEN]
    return counts_table(setup.simulator.counts, as_counted)


def _weigh(
    setup: Setup, changed: dict[str, Program], from_search: Runs, breaks_a_rule: bool, checks: Checks
) -> tuple[Comparison, SafetyCheck, list[Rise]]:
    """Compare the plans, and name the incidents that rose. Without validation, the search's runs say what they can."""
    options, objective = setup.options, setup.options.chosen_objective
    shown = checks.runs or _on_the_full_simulator(from_search)
    before, after = ([*from_search[name], *checks.every_run(name)] for name in ("before", "after"))
    safety = check_safety(setup.simulator.programs, changed, before, after, options.min_green)
    risen = rises(objective, shown["before"], shown["after"], any(program.phasing for program in changed.values()))
    limits = limits_table(options.chosen_limits, {name: runs or from_search[name] for name, runs in shown.items()})
    counts = _counts(setup, from_search, checks)
    found = compared(setup.simulator, options, checks, safety, risen, limits, counts, breaks_a_rule)
    return found, safety, risen
