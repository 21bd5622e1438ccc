"""Which plan is the answer. The runs outrank the fit: no plan that lost to the existing one is chosen."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from so_pyomo.modelling.problem import Candidate
from so_pyomo.search.history import History
from so_pyomo.search.structure import Structure

# Within the test against the existing plan, the ridge only decides what the runs leave open: seeds are then alike.
# Structures are linked by few runs, so between them the seeds' effects are half believed (tuned on the benchmark).
PAIRED_RIDGE, STRUCTURES_RIDGE = 1e-3, 1.0
LEAST_RISE = 0.5  # a judgement, in incidents a run: one in a single run counts, and one in several runs does not

Plans = dict[Candidate, Structure]


class Existing(NamedTuple):
    """This describes the plan that the user brought."""

    candidate: Candidate
    structure: Structure
    may_be_answer: bool  # False if it breaks what the user asked for


class Selected(NamedTuple):
    candidate: Candidate
    structure: Structure


def select(history: History, existing: Existing, iterates: Mapping[Structure, Candidate]) -> Selected | None:
    """Choose by limits, safety, incidents, the existing plan on shared seeds, then merit. None until one has run."""
    plans = {each: own for own in iterates for each in own.proposer.candidates if history.is_proven(each)}
    may_stay = existing.may_be_answer and bool(history.runs_of(existing.candidate))
    staying = {existing.candidate: existing.structure} if may_stay else {}
    plans = least_faulty(history, existing, plans | staying)
    if may_stay and existing.candidate in plans:
        winners = {each: plans[each] for each in _winners(history, existing, plans)}
        plans = winners | staying if existing.candidate.feasible or not winners else winners
    leaders = []
    for structure, iterate in iterates.items():
        if own := [each for each in plans if plans[each] is structure]:
            leader = iterate if iterate in own else favourite(history, structure, own, iterate)
            leaders.append(Selected(leader, structure))
    if len(leaders) < 2:
        return next(iter(leaders), None)
    levels = history.levels(STRUCTURES_RIDGE)
    return min(leaders, key=lambda each: each.structure.merit([each.candidate], [levels[each.candidate]])[0])


def least_faulty(history: History, existing: Existing, plans: Plans) -> Plans:
    """Keep the plans that meet the limits and the fitted rules, are safe and add no incidents, or else the nearest."""
    faults = {
        each: (
            structure.limits.excess(each),
            structure.rules.excess(each),
            not all(run.outcome.is_safe for run in history.runs_of(each)),
            _added_incidents(history, existing.candidate, each),
        )
        for each, structure in plans.items()
    }
    least = min(faults.values(), default=None)
    return {each: structure for each, structure in plans.items() if faults[each] == least}


def favourite(history: History, structure: Structure, allowed: Sequence[Candidate], accepted: Candidate) -> Candidate:
    """Give the allowed point that the structure's metamodel rates best. Most keep `accepted`, if that is allowed."""
    if allowed and accepted not in allowed:
        accepted = allowed[int(np.argmin(structure.merit(allowed, list(map(history.mean, allowed)))))]
    return structure.metamodel.best(allowed, accepted)


def _added_incidents(history: History, existing: Candidate, candidate: Candidate) -> float:
    """Count the incidents a run that a plan has beyond the existing plan's, and beyond the noise of such a count."""
    added, own = 0.0, history.trusted_runs(candidate)
    simulators = {run.request.simulator for run in own}
    before = [run.outcome.incidents for run in history.runs_of(existing) if run.request.simulator in simulators]
    for kind in own[0].outcome.incidents if before else ():
        was = fmean(incidents.get(kind, 0.0) for incidents in before)
        now = fmean(run.outcome.incidents.get(kind, 0.0) for run in own)
        added += max(now - was - max(math.sqrt(was), LEAST_RISE), 0.0)
    return added


def _winners(history: History, existing: Existing, plans: Plans) -> list[Candidate]:
    """Give the plans that beat the existing one: on the seeds that they share, if there are any."""
    levels, streams = history.levels(PAIRED_RIDGE), {run.stream for run in history.runs_of(existing.candidate)}
    winners = []
    for structure in dict.fromkeys(plans.values()):
        if rivals := [each for each in plans if plans[each] is structure and each is not existing.candidate]:
            old, new = np.transpose(
                [
                    history.comparable_means(existing.candidate, rival)
                    if any(run.stream in streams for run in history.runs_of(rival))
                    else (levels[existing.candidate], levels[rival])
                    for rival in rivals
                ]
            )
            wins = structure.merit(rivals, new) < existing.structure.merit([existing.candidate] * len(rivals), old)
            winners += [rival for rival, won in zip(rivals, wins, strict=True) if won]
    return winners
