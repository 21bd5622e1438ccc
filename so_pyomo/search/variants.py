"""From settings to the objects that make up a loop, and step 0."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from so_pyomo.modelling.problem import Candidate, Point
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.history import History
from so_pyomo.search.loop import Loop
from so_pyomo.search.metamodels.by_parts import ByParts
from so_pyomo.search.metamodels.caps import Caps
from so_pyomo.search.metamodels.fitted_rules import FittedRules
from so_pyomo.search.metamodels.limits import NoLimits, SimulatedLimits
from so_pyomo.search.metamodels.metamodel import Analytic, Metamodel, Polynomial
from so_pyomo.search.metamodels.rescaled import Rescaled
from so_pyomo.search.metamodels.smoothed import Smoothed
from so_pyomo.search.proposals import Proposer
from so_pyomo.search.reviews import Reviews
from so_pyomo.search.schedule import Schedule
from so_pyomo.search.selection import Existing
from so_pyomo.search.settings import Settings
from so_pyomo.search.structure import Choices, Structure
from so_pyomo.search.trust_region.noisy_region import NoisyRegion, SamplesBetweenTrials
from so_pyomo.search.trust_region.radius import TrustRegion
from so_pyomo.search.trust_region.sampling import LocalSampling, NoSampling, Sampling, ShareOfSamples

SPARE_POINTS = 2  # a judgement: a seed serves one point for each coordinate, and this many more


def start_loop(
    subproblem: Subproblem,
    settings: Settings,
    draw: Callable[[np.random.Generator], Point] | None = None,
    schedule: Schedule | None = None,
    reviews: Reviews | None = None,
    existing_may_stay: bool = False,
    given_start: Point | None = None,
) -> Loop:
    """Start the papers' loop. With `existing_may_stay`, the existing point may be the answer whatever it breaks."""
    problem, schedule = subproblem.problem, schedule or Schedule(settings)
    proposer = Proposer(subproblem, draw or problem.draw, np.random.default_rng([settings.seed, 1]))
    structure, found = new_structure(proposer, settings, schedule.history, {}), subproblem.complete(problem.existing)
    if problem.existing_is_a_point and not settings.random_start:
        start = proposer.remember(found)
        existing = Existing(start, structure, existing_may_stay or found.feasible)
    else:  # the existing point is only there to be beaten
        start = proposer.start(None if settings.random_start else found)
        may_stay = existing_may_stay and not settings.random_start
        existing = Existing(Candidate(found.point, found.state, feasible=False), structure, may_stay)
    if given_start is not None:
        start = proposer.start(subproblem.complete(given_start))
    schedule.begin(existing.candidate, start, proposer)
    return Loop(schedule, existing, start, reviews)


def start_smoothed_loop(subproblem: Subproblem, settings: Settings) -> Loop:
    """Start the loop for a `StretchedBox` with a feasible start, which is rated like any other point."""
    problem = subproblem.problem
    constants = settings.constants.changed({"recheck_every": len(problem.coordinates) + SPARE_POINTS})
    schedule = Schedule(replace(settings, constants=constants))
    metamodel = Smoothed(subproblem, constants, schedule.history, settings.replications)
    region, sampling = NoisyRegion(metamodel), SamplesBetweenTrials(has_estimate=problem.estimate is not None)
    proposer = Proposer(subproblem, region.draw, np.random.default_rng([settings.seed, 1]))
    start = proposer.remember(subproblem.complete(problem.existing))
    schedule.begin(start, start, proposer)
    rules, caps = FittedRules(subproblem), Caps(subproblem, schedule.history)
    structure = Structure(proposer, metamodel, NoLimits(), rules, caps, region, sampling)
    return Loop(schedule, Existing(start, structure, may_be_answer=False), start)


def new_structure(proposer: Proposer, settings: Settings, history: History, choices: Choices) -> Structure:
    subproblem, constants = proposer.subproblem, settings.constants
    fitted = (Rescaled if settings.own_estimate else ByParts) if constants.learn_parts else Metamodel
    kinds: dict[str, type[Metamodel]] = {"metamodel": fitted, "polynomial": Polynomial, "analytic": Analytic}
    metamodel = kinds[settings.method](subproblem, constants, history)
    limits = SimulatedLimits(subproblem, constants, history) if subproblem.problem.limits else NoLimits()
    region, rules = TrustRegion(constants), FittedRules(subproblem)
    return Structure(
        proposer, metamodel, limits, rules, Caps(subproblem, history), region, _sampling(settings), choices
    )


def _sampling(settings: Settings) -> Sampling:
    constants, share = settings.constants, settings.sample_share
    if settings.method == "analytic":
        return NoSampling(0.0, may_lead=True)
    if share is not None:
        return ShareOfSamples(share, may_lead=constants.shared_seeds or share == 1)
    kind = LocalSampling if constants.local_samples else Sampling
    return kind(constants.sample_threshold, may_lead=constants.shared_seeds)
