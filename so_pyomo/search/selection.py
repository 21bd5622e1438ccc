"""Which plan is the answer. The runs outrank the fit: no plan that lost to the existing one is chosen."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from so_pyomo.modelling.problem import Candidate
from so_pyomo.search.history import History
from so_pyomo.search.incidents import Incidents
from so_pyomo.search.structure import Structure

# Within the test against the existing plan, the ridge only decides what the runs leave open: seeds are then alike.
# Structures are linked by few runs, so between them the seeds' effects are half believed (tuned on the benchmark).
PAIRED_RIDGE, STRUCTURES_RIDGE = 1e-3, 1.0
INCIDENT_COST = 0.5  # a judgement: a run with an incident counts as this much worse, about as a lock-up does

Plans = dict[Candidate, Structure]


class Existing(NamedTuple):
    """This describes the plan that the user brought."""

    candidate: Candidate
    structure: Structure
    may_be_answer: bool  # False if it breaks what the user asked for


class Selected(NamedTuple):
    candidate: Candidate
    structure: Structure


def select(
    history: History, existing: Existing, iterates: Mapping[Structure, Candidate], with_suspects: bool = False
) -> Selected | None:
    """Choose by limits, safety, incidents, the existing plan on shared seeds, then merit. None until one has run."""
    plans = {each: own for own in iterates for each in own.proposer.candidates if history.is_proven(each)}
    may_stay = existing.may_be_answer and bool(history.runs_of(existing.candidate))
    staying = {existing.candidate: existing.structure} if may_stay else {}
    plans = least_faulty(history, existing, plans | staying, with_suspects)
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
    levels, incidents = history.levels(STRUCTURES_RIDGE), Incidents(history, existing.candidate)

    def merit(leader: Selected) -> float:
        """A plan's few runs may have been lucky, so it pays for the incidents of all that share its choices."""
        level, share = levels[leader.candidate], sum(incidents.blamed(leader.structure, iterates).values())
        return leader.structure.merit([leader.candidate], [level + INCIDENT_COST * min(share, 1) * abs(level)])[0]

    return min(leaders, key=merit)


def least_faulty(history: History, existing: Existing, plans: Plans, with_suspects: bool) -> Plans:
    """Keep the plans that meet the limits and rules, are safe, add no incidents and keep the caps, or the nearest."""
    incidents = Incidents(history, existing.candidate)
    faults = {
        each: (
            structure.limits.excess(each),
            structure.rules.excess(each),
            not all(run.outcome.is_safe for run in history.runs_of(each)),
            incidents.added(each) if incidents.is_suspect(each) and not with_suspects else incidents.guilt(each),
            structure.caps.excess(each),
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
