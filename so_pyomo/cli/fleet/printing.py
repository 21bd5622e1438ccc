"""The results of the fleet commands as readable tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from so_pyomo.cli.printing import console, print_table
from so_pyomo.files.output import to_json
from so_pyomo.fleet.results import POLICY_PARTS, best_untuned, costs_less, summary, vehicles_listed
from so_pyomo.fleet.rule import CONTROLLER_NAMES

if TYPE_CHECKING:
    from so_pyomo.fleet.control.bounds import Bound
    from so_pyomo.fleet.control.exact import Optimum
    from so_pyomo.fleet.records.trips import Trips
    from so_pyomo.fleet.simulation.replications import Simulation
    from so_pyomo.fleet.system import Fleet
    from so_pyomo.fleet.tuning.comparison import Tuning
    from so_pyomo.fleet.tuning.sizing import Sizing

_POLICY_ROWS = 10
_INTERVALS_ACROSS = 8
_FIGURES = {  # the heading and the format of each
    "requests_per_hour": ("requests/h", ".1f"),
    "lost_share": ("lost", ".2%"),
    "served_share": ("served", ".2%"),
    "empty_share": ("empty driving", ".2%"),
    "empty_in_per_hour": ("empty in/h", ".1f"),
    "empty_out_per_hour": ("empty out/h", ".1f"),
    "cost": ("cost", ".4f"),
}
_SHARES = ("lost_share", "empty_share")
_EMPTY_FLOWS = ("empty_in_per_hour", "empty_out_per_hour")


@contextmanager
def status(text: str) -> Iterator[Callable[[str], None]]:
    """A spinner on the terminal, and the function that changes its text."""
    with console(stderr=True).status(text) as spinner:
        yield spinner.update


def as_json(command: str, result: Any, fleet: Fleet, out: Path | None) -> None:
    content = summary(command, result, fleet, with_tables=True) | {"out": out and str(out)}
    print(to_json(content, only_ascii=True), end="")  # whatever the code page, any reader gets the same ids


def simulation(result: Simulation) -> None:
    print(f"{CONTROLLER_NAMES[result.rule.controller].capitalize()}, {_verdict(result)}")
    _figures(result.by_region, "region", "requests_per_hour", *_SHARES, *_EMPTY_FLOWS)
    if not result.fleet.is_steady:
        _figures(result.by_interval.assign(hours=_spans(result)), "hours", "requests_per_hour", *_SHARES)
    _rule(result)
    print(f"\n± is a 95% interval from {result.replications} runs of {result.hours:,.0f} hours.")
    print(f"{result.events:,} events; {result.fictitious_share:.0%} of the clock's ticks were fictitious.")


def tuning(result: Tuning) -> None:
    print(f"Tuned rule, {_verdict(result.simulation)}")
    _figures(result.comparison, "rule", "cost", *_SHARES)
    _rule(result.simulation)
    rival = best_untuned(result.comparison)
    if costs_less(rival, vars(result)):
        print(f"\nNote: '{rival['rule']}' costs less than the tuned rule. Use that, or try a higher --effort.")
    print(f"\n± is a 95% interval from {result.simulation.replications} runs on seeds that the search never saw.")
    print(
        f"The search built {result.paths:,} sample paths with the {result.clock} clock; "
        f"{result.fictitious_share:.0%} of their events were fictitious."
    )


def sizing(result: Sizing) -> None:
    served = _figure(vars(result), "served_share")
    if result.vehicles is None:
        print(f"No size tried serves {result.target_share:.1%}: {result.simulation.fleet.vehicles} serve {served}.")
        print("Try --controller event, a higher --weight or a lower --target-share.")
    else:
        print(f"{result.vehicles} vehicles serve {served} of the requests (target {result.target_share:.1%}).")
    print(f"No controller could reach the target with fewer than {result.fewest_possible}.")
    _figures(result.curve, "vehicles", "served_share", "empty_share", "cost")
    _rule(result.simulation)


def bound(result: Bound) -> None:
    print(f"No controller costs less than {_exact(result)}")
    _figures(result.by_region, "region", "requests_per_hour", "lost_share", *_EMPTY_FLOWS)


def optimum(result: Optimum) -> None:
    print(f"The optimal cost is {_exact(result)}")
    print(f"{result.states:,} states, solved as {result.merged_states:,} by {result.method}.")
    if result.policy.empty:
        print("The best policy never sends an empty vehicle.")
        return
    rows = (
        [*("\n".join(vehicles_listed(state, part)) for part in POLICY_PARTS), f"{state['times_per_hour']:.4f}"]
        for state in result.policy.head(_POLICY_ROWS).to_dict("records")
    )
    _table([*POLICY_PARTS, "times/h"], rows, text_columns=len(POLICY_PARTS))
    print(f"\nThese are the commonest of {len(result.policy):,} states with moves. --out writes them all.")


def trips(result: Trips) -> None:
    fleet = result.fleet
    print(
        f"Kept {result.kept:,} of {result.rows:,} trips: {result.days:g} days, {result.first_day} to {result.last_day}."
    )
    if result.dropped:
        _table(["dropped", "trips"], ([reason, f"{count:,}"] for reason, count in result.dropped.items()))
    rates = (fleet.requests_per_hour * fleet.interval_hours[:, None, None]).sum(axis=0) / fleet.cycle_hours
    _table(
        ["region", "leaving/h", "arriving/h"],
        ([name, f"{rates[i].sum():.2f}", f"{rates[:, i].sum():.2f}"] for i, name in enumerate(fleet.regions)),
    )
    print()
    for note in result.notes:
        print(f"Note: {note}")


PRINTERS: dict[str, Callable[[Any], None]] = {
    "simulate": simulation,
    "tune": tuning,
    "size": sizing,
    "bound": bound,
    "optimal": optimum,
}


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    print()
    print_table(headings, rows, text_columns)


def _rule(result: Simulation) -> None:
    rule = result.rule
    if rule.levels is None:
        return
    trigger = ("threshold", rule.threshold) if rule.controller == "event" else ("every minutes", rule.every_minutes)
    rows = [(f"level of {region}", levels) for region, levels in zip(rule.regions, rule.levels.T, strict=True)]
    rows += [("reserve", rule.reserve), trigger]
    spans = _spans(result)
    for first in range(0, len(spans), _INTERVALS_ACROSS):
        shown = slice(first, first + _INTERVALS_ACROSS)
        _table(["parameter", *spans[shown]], ([name, *(f"{v:g}" for v in values[shown])] for name, values in rows))


def _spans(result: Simulation) -> list[str]:
    if result.fleet.is_steady:
        return ["value"]
    return [f"{r.start_hour:g}-{r.start_hour + r.hours:g} h" for r in result.by_interval.itertuples()]


def _figures(table: pd.DataFrame, label: str, *names: str) -> None:
    """Print the column that labels the rows, and then these figures."""
    rows = ([str(row[label]), *(_figure(row, name) for name in names)] for row in table.to_dict("records"))
    _table([label, *(_FIGURES[name][0] for name in names)], rows)


def _figure(row: Mapping[str, Any], name: str) -> str:
    """With its confidence interval, if it has one."""
    style, half_width = _FIGURES[name][1], row.get(f"{name}_ci", math.nan)
    return f"{row[name]:{style}}" if math.isnan(half_width) else f"{row[name]:{style}} ± {half_width:{style}}"


def _verdict(result: Simulation) -> str:
    cost, lost, empty = (_figure(vars(result), name) for name in ("cost", *_SHARES))
    return f"{result.fleet.vehicles} vehicles: cost {cost}\nRequests lost: {lost}. Vehicle time driven empty: {empty}."


def _exact(result: Bound | Optimum) -> str:
    return f"{result.cost:.6f}: {result.lost_share:.2%} of requests lost, {result.empty_share:.2%} of time empty."
