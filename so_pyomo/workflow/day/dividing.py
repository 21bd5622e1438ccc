"""Choosing the plans' times from the priced bins."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pyomo.environ as pyo

from so_pyomo.errors import InputError
from so_pyomo.formulation.division import Bin, change_only_at, chosen_candidates, division_model
from so_pyomo.modelling.edits.editing import Edit
from so_pyomo.modelling.linear import run_linear_edit, solve_linear
from so_pyomo.workflow.day.pricing import Candidate
from so_pyomo.workflow.day.stretches import Span

NEARLY_AS_WELL = 1.03  # a judgement: the unfitted model cannot tell plans apart within this
FREE_WEIGHT = 0.3  # a judgement: in light traffic greens seldom reach their maximum, so there is little to tune
_HIGHS = ({"mip_rel_gap": 1e-3},)  # far finer than the prices


class Part(NamedTuple):
    days: str
    span: Span
    plan: int  # counted from 1


@dataclass(frozen=True)
class Division:
    parts: list[Part]
    candidates: list[Candidate]  # with the stretch that each plan is tuned on
    shares: list[float]  # of the delay that the model expects, by plan
    estimates_h: dict[int, float]  # of a mean day's delay, with each number of plans
    congested: list[str]  # the times of change that the user put in congestion


def divide(
    candidates: Sequence[Candidate],
    bins: Sequence[Bin],
    most_plans: int,
    plans: int | None,
    times_s: Sequence[float],
    edit: Path | Edit | None,
) -> Division:
    free = [str(each) for each in candidates if each.runs_free]
    model = division_model(bins, plans or most_plans, free)
    if plans:
        model.plan_count = pyo.Constraint(expr=model.plans == plans, doc="As --plans says [-]")
    if times_s:
        change_only_at(model, bins, times_s)
    if edit:
        run_linear_edit(model, edit)
    if solve_linear(model, _HIGHS):
        asked = [f"--plans {plans}"] * bool(plans) + ["--at"] * bool(times_s) + ["the edit"] * bool(edit)
        raise InputError(
            f"No schedule meets {' and '.join(asked)}, with plans that run for 30 minutes and do not change in "
            f"congestion, and with at most {plans or most_plans} of them. Loosen that, or raise --budget."
        )
    chosen = chosen_candidates(model)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(chosen[each.key] for each in bins), start=1)}
    runs = (list(own) for _, own in groupby(bins, lambda each: (each.days, chosen[each.key])))
    parts = [Part(own[0].days, Span(own[0].begin_s, own[-1].end_s), numbers[chosen[own[0].key]]) for own in runs]
    served = {name: [each for each in bins if chosen[each.key] == name] for name in numbers}
    delays_h = [sum(each.prices_h[name] for each in own) for name, own in served.items()]
    starts = {(part.days, part.span.begin_s) for part in parts}
    return Division(
        parts,
        [_standing_for(own, name, candidates) for name, own in served.items()],
        [delay_h / (sum(delays_h) or 1.0) for delay_h in delays_h],
        _by_number_of_plans(bins, free, max(len(numbers) + 1, 3)),
        [each.key[1] for each in bins if each.is_congested and (each.days, each.begin_s) in starts],
    )


def _standing_for(bins: Sequence[Bin], chosen: str, candidates: Sequence[Candidate]) -> Candidate:
    """Choose the stretch to tune a plan on: the heaviest of its own whose candidate serves its bins nearly as well.

    A plan for heavy traffic costs little in light traffic, and only heavy traffic shows a search what would jam.
    """

    def weight(candidate: Candidate) -> float:
        days, (begin_s, end_s), _ = candidate
        return sum(min(e.prices_h.values()) for e in bins if e.days == days and begin_s <= e.begin_s < end_s)

    prices_h = {str(each): sum(bin_.prices_h[str(each)] for bin_ in bins) for each in candidates}
    runs_free = next(each.runs_free for each in candidates if str(each) == chosen)
    alike = (each for each in candidates if each.runs_free == runs_free)
    near = [each for each in alike if prices_h[str(each)] <= NEARLY_AS_WELL * prices_h[chosen]]
    return max(near, key=lambda each: (weight(each), str(each) == chosen))


def _by_number_of_plans(bins: Sequence[Bin], free: Sequence[str], most: int) -> dict[int, float]:
    """Estimate the least delay with up to so many plans, changes included, free of the user's own rules."""
    # The solver takes ten times as long over one plan as over several.
    estimates_h = {1: round(min(sum(each.prices_h[name] for each in bins) for name in bins[0].prices_h), 3)}
    (model := division_model(bins, most, free)).plan_cost.value = 0.0
    for count in range(2, most + 1):
        model.most_plans.set_value(model.plans <= count)
        if not solve_linear(model, _HIGHS):
            estimates_h[count] = round(min([pyo.value(model.objective), *estimates_h.values()]), 3)
    return estimates_h


def shared_out(runs: int, division: Division, least: int, fair: int) -> list[int]:
    """Give each plan `fair` runs, and those that matter most some more.

    With more in all, none gets fewer, so each resumes.
    """
    pairs = zip(division.shares, division.candidates, strict=True)
    weights = [(share + 0.1) ** 0.5 * (FREE_WEIGHT if each.runs_free else 1) for share, each in pairs]
    given = [least] * len(weights)
    for _ in range(runs - sum(given)):
        given[max(range(len(given)), key=lambda n: (given[n] < fair, weights[n] / given[n]))] += 1
    return given
