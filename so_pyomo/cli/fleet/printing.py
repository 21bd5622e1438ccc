"""The results of the fleet commands as readable tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from so_pyomo.cli.printing import print_table
from so_pyomo.files.output import to_json
from so_pyomo.fleet import results
from so_pyomo.fleet.rule import CONTROLLER_NAMES
from so_pyomo.fleet.system import Fleet, Variation
from so_pyomo.fleet.wording import edit_cost_in_words, interval_names, restrictions_in_words, rule_tables

if TYPE_CHECKING:
    from so_pyomo.fleet.control.bounds import Bound
    from so_pyomo.fleet.control.exact import Optimum
    from so_pyomo.fleet.records.trips import Trips
    from so_pyomo.fleet.simulation.replaying import Replay
    from so_pyomo.fleet.simulation.replications import Simulation
    from so_pyomo.fleet.tuning.comparison import Tuning
    from so_pyomo.fleet.tuning.sizing import Sizing

_POLICY_ROWS = 10
_FIGURES = {  # the heading and the format of each
    "requests_per_hour": ("requests/h", ".1f"),
    "lost_share": ("lost", ".2%"),
    "requests": ("requests", ",.0f"),
    "promised_requests": ("expected", ",.0f"),
    "served_share": ("served", ".2%"),
    "replayed_share": ("in the replay", ".2%"),
    "promised_share": ("promised", ".2%"),
    "empty_share": ("empty driving", ".2%"),
    "empty_in_per_hour": ("empty in/h", ".1f"),
    "empty_out_per_hour": ("empty out/h", ".1f"),
    "cost": ("cost", ".4f"),
}
_VARIES = {
    "day_cv": "from day to day",
    "hour_cv": "from hour to hour",
    "region_cv": "from region to region",
    "burst_cv": "in short bursts",
}
_SHARES = ("lost_share", "empty_share")
_EMPTY_FLOWS = ("empty_in_per_hour", "empty_out_per_hour")


def as_json(command: str, result: Any, fleet: Fleet, out: Path | None) -> None:
    content = results.summary(command, result, fleet, with_tables=True) | {"out": out and str(out)}
    print(to_json(content, only_ascii=True), end="")  # whatever the code page, any reader gets the same ids


def simulation(result: Simulation) -> None:
    print(f"{CONTROLLER_NAMES[result.rule.controller].capitalize()}, {_verdict(result)}")
    _service(result)
    print(f"\n± is a 95% interval from {result.replications} runs of {result.hours:,.0f} hours.")
    print(f"{result.events:,} events; {result.fictitious_share:.0%} of the clock's ticks were fictitious.")


def replay(result: Replay) -> None:
    print(f"{CONTROLLER_NAMES[result.rule.controller].capitalize()}, {_verdict(result)}")
    promise = "has no demand then" if math.isnan(result.promised_share) else f"promised {result.promised_share:.2%}"
    print(f"Served {result.served_share:.2%} of {result.requests:,} recorded requests. The model {promise}.\n")
    _account(result, result.hours / 24)
    days = result.by_day.assign(day=result.by_day["weekday"] + " " + result.by_day["date"])
    _figures(days, "day", "requests", "promised_requests", "served_share", "promised_share", "empty_share")
    _service(result)
    _notes(result.notes, results.falls_short(result.served_share, result.promised_share, result.scale))


def tuning(result: Tuning) -> None:
    is_tuned = result.chosen == results.tuned_row(result.comparison)["rule"]
    print(f"{'Tuned rule' if is_tuned else result.chosen.capitalize()}, {_verdict(result.simulation)}")
    _figures(result.comparison, "rule", "cost", *_SHARES)
    _rule(result.simulation)
    if result.edit_cost is not None:
        print(f"\n{edit_cost_in_words(vars(result))}")
    if not is_tuned:
        print(f"\nNote: '{result.chosen}' costs less than the tuned rule, so that is saved. Try a higher --effort.")
    print(f"\n± is a 95% interval from {result.simulation.replications} runs on seeds that the search never saw.")
    print(
        f"The search built {result.paths:,} sample paths with the {result.clock} clock; "
        f"{result.fictitious_share:.0%} of their events were fictitious."
    )


def sizing(result: Sizing) -> None:
    served = _figure(vars(result), "served_share")
    if result.vehicles is None:
        where = " of the records" * (result.served_share >= result.target_share)
        most = f"{result.simulation.fleet.vehicles} serve {served}{' in the model' * bool(where)}"
        print(f"No size tried serves {result.target_share:.1%}{where}: {most}.")
        print(results.FALLS_SHORT if where else "Try --controller event, a higher --weight or a lower --target-share.")
    else:
        print(f"{result.vehicles} vehicles serve {served} of the requests (target {result.target_share:.1%}).")
    if result.replayed_share is not None:
        print(f"In a replay of the records, they serve {result.replayed_share:.2%}.")
    print(f"No controller could reach the target with fewer than {result.fewest_possible}.")
    replayed = ["replayed_share"] * result.curve["replayed_share"].notna().any().item()
    _figures(result.curve, "vehicles", "served_share", *replayed, "empty_share", "cost")
    _rule(result.simulation)
    _notes(result.notes)


def bound(result: Bound) -> None:
    print(f"No controller costs less than {_exact(result)}")
    _figures(result.by_region, "region", "requests_per_hour", "lost_share", *_EMPTY_FLOWS)
    _notes(result.notes)


def optimum(result: Optimum) -> None:
    print(f"The optimal cost is {_exact(result)}")
    print(f"{result.states:,} states, solved as {result.merged_states:,} by {result.method}.")
    if result.policy.empty:
        print("The best policy never sends an empty vehicle.")
        return
    rows = []
    for state in result.policy.head(_POLICY_ROWS).to_dict("records"):
        parts = ("\n".join(results.vehicles_listed(state, part)) for part in results.POLICY_PARTS)
        rows.append([*parts, f"{state['times_per_hour']:.4f}"])
    _table([*results.POLICY_PARTS, "times/h"], rows, text_columns=len(results.POLICY_PARTS))
    print(f"\nThese are the commonest of {len(result.policy):,} states with moves. --out writes them all.")


def trips(result: Trips) -> None:
    from so_pyomo.fleet.records.variation import RANGE  # no other command needs the readers

    fleet = result.fleet
    _account(result, result.days)
    rates = (fleet.requests_per_hour * fleet.interval_hours[:, None, None]).sum(axis=0) / fleet.cycle_hours
    _table(
        ["region", "leaving/h", "arriving/h"],
        ([name, f"{rates[i].sum():.2f}", f"{rates[:, i].sum():.2f}"] for i, name in enumerate(fleet.regions)),
    )
    print(f"\nKinds of day: {'; '.join(result.day_kinds)}.")
    if varied := [f"{cv:.0%} {_VARIES[name]}" for name, cv in vars(fleet.variation or Variation()).items() if cv]:
        print(f"Beyond chance, demand varies by {', '.join(varied)}.")
    print(
        f"Fit: {result.fit_share:.0%} of the hourly counts lie in the model's {RANGE:.0%} range. "
        f"With one mean day of Poisson requests, {result.mean_day_fit_share:.0%} do."
    )
    _notes(result.notes)


PRINTERS: dict[str, Callable[[Any], None]] = {
    "simulate": simulation,
    "replay": replay,
    "tune": tuning,
    "size": sizing,
    "bound": bound,
    "optimal": optimum,
}


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    print()
    print_table(headings, rows, text_columns)


def _account(result: Trips | Replay, days: float) -> None:
    covered = f"{days:.4g} days" if days > 1 else f"{24 * days:.3g} h"
    print(f"Kept {result.kept:,} of {result.rows:,} trips: {covered}, {result.first_day} to {result.last_day}.")
    if result.dropped:
        _table(["dropped", "trips"], ([reason, f"{count:,}"] for reason, count in result.dropped.items()))


def _notes(notes: Sequence[str], replay_fell_short: bool = False) -> None:
    if notes := [*notes, *[results.FALLS_SHORT] * replay_fell_short]:
        print("", *(f"Note: {note}" for note in notes), sep="\n")


def _service(result: Simulation | Replay) -> None:
    _figures(result.by_region, "region", "requests_per_hour", *_SHARES, *_EMPTY_FLOWS)
    if not result.fleet.is_steady:
        named = result.by_interval.assign(hours=interval_names(result.fleet.interval_hours.tolist()))
        _figures(named.dropna(subset="requests_per_hour"), "hours", "requests_per_hour", *_SHARES)
    _rule(result)


def _rule(result: Simulation | Replay) -> None:
    rule = result.rule
    if rule.levels is None:
        return
    trigger = ("threshold", rule.threshold) if rule.controller == "event" else ("every minutes", rule.every_minutes)
    rows = [(f"level of {region}", levels) for region, levels in zip(rule.regions, rule.levels.T, strict=True)]
    rows += [("reserve", rule.reserve), trigger]
    for days, columns in rule_tables(rule.to_dict(), result.fleet.interval_hours.tolist()):
        headings = ["value"] if result.fleet.is_steady else [heading for heading, _ in columns]
        _table([days or "parameter", *headings], ([name, *(f"{row[k]:g}" for _, k in columns)] for name, row in rows))
    if sentences := restrictions_in_words(rule.to_dict()):
        print("", *sentences, sep="\n")


def _figures(table: pd.DataFrame, label: str, *names: str) -> None:
    """Print the column that labels the rows, and then these figures."""
    rows = ([str(row[label]), *(_figure(row, name) for name in names)] for row in table.to_dict("records"))
    _table([label, *(_FIGURES[name][0] for name in names)], rows)


def _figure(row: Mapping[str, Any], name: str) -> str:
    """Format a row's figure, with its confidence interval if it has one."""
    style, half_width = _FIGURES[name][1], row.get(f"{name}_ci", math.nan)
    if math.isnan(row[name]):
        return "-"
    return f"{row[name]:{style}}" if math.isnan(half_width) else f"{row[name]:{style}} ± {half_width:{style}}"


def _verdict(result: Simulation | Replay) -> str:
    cost, lost, empty = (_figure(vars(result), name) for name in ("cost", *_SHARES))
    return f"{result.fleet.vehicles} vehicles: cost {cost}\nRequests lost: {lost}. Vehicle time driven empty: {empty}."


def _exact(result: Bound | Optimum) -> str:
    return f"{result.cost:.6f}: {result.lost_share:.2%} of requests lost, {result.empty_share:.2%} of time empty."
