"""The results of the fleet commands as readable tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich.table import Table

from so_pyomo.cli.printing import console

if TYPE_CHECKING:
    from so_pyomo.fleet.control.bounds import Bound
    from so_pyomo.fleet.control.exact import Optimum
    from so_pyomo.fleet.records.trips import Trips
    from so_pyomo.fleet.simulation.replications import Simulation
    from so_pyomo.fleet.tuning.comparison import Tuning
    from so_pyomo.fleet.tuning.sizing import Sizing

_CONTROLLERS = {"none": "No control", "static": "Static control", "time": "Time-driven", "event": "Event-driven"}
_POLICY_ROWS = 10
_INTERVALS_ACROSS = 8


@contextmanager
def status(text: str) -> Iterator[Callable[[str], None]]:
    """A spinner on the terminal, and the function that changes its text."""
    with console(stderr=True).status(text) as spinner:
        yield spinner.update


def simulation(result: Simulation) -> None:
    print(f"{_CONTROLLERS[result.rule.controller]}, {result.fleet.vehicles} vehicles: {_verdict(result)}")
    _table(
        ["region", "requests/h", "lost", "empty driving", "empty in/h", "empty out/h"],
        (
            [r.region, f"{r.requests_per_hour:.1f}", *_shares(r), *_empty_flows(r)]
            for r in result.by_region.itertuples()
        ),
    )
    if not result.fleet.is_steady:
        _table(
            ["hours", "requests/h", "lost", "empty driving"],
            (
                [span, f"{r.requests_per_hour:.1f}", *_shares(r)]
                for span, r in zip(_spans(result), result.by_interval.itertuples(), strict=True)
            ),
        )
    _rule(result)
    print(f"\n± is a 95% interval from {result.replications} runs of {result.hours:,.0f} hours.")
    print(f"{result.events:,} events; {result.fictitious_share:.0%} of the clock's ticks were fictitious.")


def tuning(result: Tuning) -> None:
    print(f"Tuned rule, {result.simulation.fleet.vehicles} vehicles: {_verdict(result.simulation)}")
    _table(
        ["rule", "cost", "lost", "empty driving"],
        ([r.rule, _with_interval(r.cost, r.cost_ci, ".4f"), *_shares(r)] for r in result.comparison.itertuples()),
    )
    _rule(result.simulation)
    rival = result.comparison.loc[result.comparison["cost"].iloc[:-2].idxmin()]
    if rival["cost"] + rival["cost_ci"] < result.cost - result.cost_ci:
        print(f"\nNote: '{rival['rule']}' costs less than the tuned rule. Use that, or try a higher --effort.")
    print(f"\n± is a 95% interval from {result.simulation.replications} runs on seeds that the search never saw.")
    print(
        f"The search built {result.paths:,} sample paths with the {result.clock} clock; "
        f"{result.fictitious_share:.0%} of their events were fictitious."
    )


def sizing(result: Sizing) -> None:
    served = _with_interval(result.served_share, result.served_share_ci, ".2%")
    if result.vehicles is None:
        print(f"No size tried serves {result.target_share:.1%}: {result.simulation.fleet.vehicles} serve {served}.")
        print("Try --controller event, a higher --weight or a lower --target-share.")
    else:
        print(f"{result.vehicles} vehicles serve {served} of the requests (target {result.target_share:.1%}).")
    print(f"No controller could reach the target with fewer than {result.fewest_possible}.")
    _table(
        ["vehicles", "served", "empty driving", "cost"],
        (
            [
                str(r.vehicles),
                _with_interval(r.served_share, r.served_share_ci, ".2%"),
                f"{r.empty_share:.2%}",
                f"{r.cost:.4f}",
            ]
            for r in result.curve.itertuples()
        ),
    )
    _rule(result.simulation)


def bound(result: Bound) -> None:
    print(f"No controller costs less than {_exact(result)}")
    _table(
        ["region", "requests/h", "lost", "empty in/h", "empty out/h"],
        (
            [r.region, f"{r.requests_per_hour:.1f}", f"{r.lost_share:.2%}", *_empty_flows(r)]
            for r in result.by_region.itertuples()
        ),
    )


def optimum(result: Optimum) -> None:
    print(f"The optimal cost is {_exact(result)}")
    print(f"{result.states:,} states, solved as {result.merged_states:,} by {result.method}.")
    if result.policy.empty:
        print("The best policy never sends an empty vehicle.")
        return

    def listed(row: dict[str, Any], prefix: str) -> str:
        return "\n".join(f"{n} {name.removeprefix(prefix)}" for name, n in row.items() if name.startswith(prefix) and n)

    rows = result.policy.head(_POLICY_ROWS).to_dict("records")
    _table(
        ["idle", "driving", "send", "times/h"],
        (
            [*(listed(r, part) for part in ("idle: ", "driving: ", "send: ")), f"{r['times_per_hour']:.4f}"]
            for r in rows
        ),
        text_columns=3,
    )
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
    """Figures are set to the right, after the first columns of text."""
    table = Table(box=None, pad_edge=False)
    for number, heading in enumerate(headings):
        table.add_column(heading, justify="left" if number < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    print()
    console().print(table)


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


def _with_interval(mean: float, half_width: float, style: str) -> str:
    return f"{mean:{style}}" if math.isnan(half_width) else f"{mean:{style}} ± {half_width:{style}}"


def _shares(row: Any) -> list[str]:
    return [
        _with_interval(row.lost_share, row.lost_share_ci, ".2%"),
        _with_interval(row.empty_share, row.empty_share_ci, ".2%"),
    ]


def _empty_flows(row: Any) -> list[str]:
    return [f"{row.empty_in_per_hour:.1f}", f"{row.empty_out_per_hour:.1f}"]


def _verdict(result: Simulation) -> str:
    lost, empty = _shares(result)
    cost = _with_interval(result.cost, result.cost_ci, ".4f")
    return f"cost {cost}\nRequests lost: {lost}. Vehicle time driven empty: {empty}."


def _exact(result: Bound | Optimum) -> str:
    return f"{result.cost:.6f}: {result.lost_share:.2%} of requests lost, {result.empty_share:.2%} of time empty."
