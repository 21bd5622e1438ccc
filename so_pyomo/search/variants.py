"""From settings to the objects that make up a loop, and step 0."""

import math
from collections.abc import Callable

import numpy as np

from so_pyomo.modelling.problem import Point
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.baseline import Baseline
from so_pyomo.search.history import Candidate, Proposal
from so_pyomo.search.loop import Loop
from so_pyomo.search.metamodels.by_parts import ByParts
from so_pyomo.search.metamodels.limits import NoLimits, SimulatedLimits
from so_pyomo.search.metamodels.metamodel import Analytic, Metamodel, Polynomial
from so_pyomo.search.metamodels.smoothed import Smoothed
from so_pyomo.search.proposals import Proposer
from so_pyomo.search.schedule import Schedule, SimulatorRule
from so_pyomo.search.seeds import CommonSeeds, Seeds
from so_pyomo.search.settings import Settings
from so_pyomo.search.trust_region.noisy_region import NoisyRegion, SamplesBetweenTrials
from so_pyomo.search.trust_region.radius import TrustRegion
from so_pyomo.search.trust_region.sampling import LocalSampling, NoSampling, Sampling, ShareOfSamples

SPARE_POINTS = 2  # a judgement: a seed serves one point for each coordinate, and this many more


def start_loop(
    subproblem: Subproblem,
    settings: Settings,
    draw: Callable[[np.random.Generator], Point] | None = None,
    rule: SimulatorRule | None = None,
    existing_may_stay: bool = False,
) -> Loop:
    """The existing point always runs first. It is only a baseline if the search starts elsewhere."""
    problem, constants = subproblem.problem, settings.constants
    proposer = Proposer(subproblem, draw or problem.draw, np.random.default_rng([settings.seed, 1]))
    seeds = (CommonSeeds if constants.shared_seeds else Seeds)(settings.seed, settings.replications)
    schedule = Schedule(settings.budget, seeds, constants.recheck_every, rule)
    existing = subproblem.complete(problem.existing)
    if problem.existing_is_a_point and not settings.random_start:
        iterate = proposer.remember(existing)
        baseline = Baseline(iterate, existing_may_stay or existing.feasible)
        schedule.add_existing(iterate, only_once=False)
    else:
        may_stay = existing_may_stay and not settings.random_start
        baseline = Baseline(Candidate(existing.point, existing.state, feasible=False), may_stay)
        schedule.add_existing(baseline.candidate, only_once=True)
        iterate = proposer.start(None if settings.random_start else existing)
        schedule.add(Proposal("start", iterate), iterate, proposer.candidates)
    for _ in range(rule.paired_points if rule else 0):
        schedule.add_pair(proposer.new_point(iterate, math.inf))
    if rule:
        schedule.add_cheap_twin(baseline.candidate)
    metamodel = _metamodel(settings)(subproblem, constants)
    limits = SimulatedLimits(subproblem, constants, baseline.candidate) if problem.limits else NoLimits()
    return Loop(metamodel, TrustRegion(constants), proposer, _sampling(settings), schedule, baseline, limits, iterate)


def start_smoothed_loop(subproblem: Subproblem, settings: Settings) -> Loop:
    """For a `StretchedBox` with a feasible start. The start is rated like any other point."""
    metamodel = Smoothed(subproblem, settings.constants, settings.replications)
    region = NoisyRegion(metamodel)
    proposer = Proposer(subproblem, region.draw, np.random.default_rng([settings.seed, 1]))
    seeds = CommonSeeds(settings.seed, settings.replications)
    schedule = Schedule(settings.budget, seeds, len(subproblem.problem.coordinates) + SPARE_POINTS, None)
    start = proposer.remember(subproblem.complete(subproblem.problem.existing))
    schedule.add_existing(start, only_once=False)
    baseline = Baseline(start, may_be_answer=False)
    sampling = SamplesBetweenTrials(has_estimate=subproblem.problem.estimate is not None)
    return Loop(metamodel, region, proposer, sampling, schedule, baseline, NoLimits(), start)


def following_loop(
    earlier: Loop,
    subproblem: Subproblem,
    settings: Settings,
    draw: Callable[[np.random.Generator], Point] | None,
    rng: np.random.Generator,
    near: Point,
) -> Loop:
    """A loop for another model, on the same budget and seeds. It starts at that model's best point from `near`."""
    problem, constants = subproblem.problem, settings.constants
    proposer = Proposer(subproblem, draw or problem.draw, rng)
    iterate = proposer.trial(proposer.start(subproblem.complete(near)), constants.initial_radius).candidate
    baseline = Baseline(Candidate(iterate.point, iterate.state, feasible=False), may_be_answer=False)
    earlier.schedule.add(Proposal("start", iterate), iterate, proposer.candidates)
    metamodel, region = _metamodel(settings)(subproblem, constants), TrustRegion(constants)
    limits = SimulatedLimits(subproblem, constants, baseline.candidate) if problem.limits else NoLimits()
    return Loop(metamodel, region, proposer, _sampling(settings), earlier.schedule, baseline, limits, iterate)


def _metamodel(settings: Settings) -> type[Metamodel]:
    fitted = ByParts if settings.constants.learn_parts else Metamodel
    return {"metamodel": fitted, "polynomial": Polynomial, "analytic": Analytic}[settings.method]


def _sampling(settings: Settings) -> Sampling:
    constants, share = settings.constants, settings.sample_share
    if settings.method == "analytic":
        return NoSampling(0.0, may_lead=True)
    if share is not None:
        return ShareOfSamples(share, may_lead=constants.shared_seeds or share == 1)
    kind = LocalSampling if constants.local_samples else Sampling
    return kind(constants.sample_threshold, may_lead=constants.shared_seeds)
