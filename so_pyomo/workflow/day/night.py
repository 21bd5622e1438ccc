"""Candidates that run free in light traffic.

The model does not know that a free controller rests in green, so it cannot compare such a plan with a coordinated one.
A whole day under each shows by how much it is wrong, at each volume.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from so_pyomo.control.program import Plan
from so_pyomo.errors import InputError
from so_pyomo.formulation.division import Bin
from so_pyomo.solvers import Solver
from so_pyomo.workflow.day.pricing import Candidate, Prices, Surveyed, priced
from so_pyomo.workflow.day.stretches import Span
from so_pyomo.workflow.setup import Setup

TRIALS = 2
# Both are judgements.
LIGHT_SHARE = 0.4  # of the busiest hour's volume
LIKE_BINS = 9  # a bin's correction is the median of this many that are nearest to it in volume


def light_traffic(days: Sequence[Surveyed]) -> list[Surveyed]:
    most_veh_h = LIGHT_SHARE * max(day.flow_veh_h(span) for day in days for span in day.stretches)
    return [d._replace(networks={s: n for s, n in d.networks.items() if d.flow_veh_h(s) <= most_veh_h}) for d in days]


def free_prices(
    setup: Setup, solver: Solver, days: Sequence[Surveyed], on_step: Callable[[int, int], None]
) -> Prices | None:
    """Price the light bins with the signals running free, unless the user's rules forbid that.

    Running free saves waiting at the cost of stops, so the objective must be one that counts the waiting.
    """
    light, options = light_traffic(days), setup.options
    has_night = any(span in light[0].networks for span in light[0].stretches)
    is_settled = options.coordination or options.control == "fixed" or not options.chosen_objective.counts_waiting
    if is_settled or not has_night:
        return None
    try:
        free = Setup(setup.scenario, replace(options, coordination="free"), opened=setup.simulator)
        if all(free.signals[name].kind == signal.kind for name, signal in setup.signals.items()):
            return None
        return priced(free, solver, light, on_step, strict=True)
    except InputError:  # such as for a --group, or a rule on a cycle
        return None


def with_free_plans(
    kept: Prices, free: Prices, days: Sequence[Surveyed], simulate: Callable[[Sequence[Plan]], np.ndarray | None]
) -> Prices:
    """`simulate` gives each plan's vehicles and their delay in seconds, in each bin of the first kind of day."""
    tried = [min(own.plans, key=lambda c: sum(each.prices_h[str(c)] for each in own.bins)) for own in (kept, free)]
    if (measured := simulate([kept.plans[tried[0]], free.plans[tried[1]]])) is None:
        return kept
    light, first = {day.kind.name: day for day in light_traffic(days)}, days[0]
    flows_veh_h, errors_s = [], []
    for place, span in enumerate(first.bins):
        if span in light[first.kind.name].networks and (vehicles := measured[0, place, 0]):
            expected_h = free.bins[place].prices_h[str(tried[1])] - kept.bins[place].prices_h[str(tried[0])]
            simulated_s = measured[1, place, 1] - measured[0, place, 1]
            flows_veh_h.append(first.flow_veh_h(span))
            errors_s.append((simulated_s - 3600 * expected_h / first.kind.share) / vehicles)
    if not errors_s:
        return kept
    named = {each: Candidate(each.days, each.stretch, runs_free=True) for each in free.plans}

    def merged(own: Bin, other: Bin, day: Surveyed) -> Bin:
        flow_veh_h = day.flow_veh_h(span := Span(own.begin_s, own.end_s))
        like = np.argsort(np.abs(np.subtract(flows_veh_h, flow_veh_h)), kind="stable")[:LIKE_BINS]
        vehicles = day.kind.share * flow_veh_h * (span.end_s - span.begin_s) / 3600
        is_heavy = span in day.networks and span not in light[day.kind.name].networks
        more_h = math.inf if is_heavy else float(np.median(np.take(errors_s, like))) * vehicles / 3600
        prices_h = {str(new): max(round(other.prices_h[str(old)] + more_h, 4), 0.0) for old, new in named.items()}
        return own._replace(prices_h={**own.prices_h, **prices_h})

    bins = list(map(merged, kept.bins, free.bins, (day for day in days for _ in day.bins)))
    return Prices(kept.plans | {named[each]: plan for each, plan in free.plans.items()}, bins)
