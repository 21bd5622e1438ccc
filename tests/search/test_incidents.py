"""Incidents are weighed against the existing plan's, run again, and charged to the place where they happened."""

from collections import Counter

import pytest

from so_pyomo.modelling.problem import Outcome
from so_pyomo.search.reviews import Reviews
from so_pyomo.search.schedule import Schedule
from so_pyomo.search.settings import Settings
from so_pyomo.search.variants import start_loop
from tests.search.test_selection import CONSTANTS, Roundabout, falling, subproblem_of


def searched(budget, outcome, kind=None, at_once=1):
    """`outcome` takes x, the place of the run's seed among those used so far, and the choices."""
    schedule = Schedule(settings := Settings(budget, constants=CONSTANTS))
    reviews = kind and Reviews(kind(settings, schedule.history))
    loop, seeds, running = start_loop(subproblem_of(), settings, None, schedule, reviews), {}, []
    while True:
        while len(running) < (at_once if loop.history.runs else 1) and (request := loop.ask()):
            running.append(request)
        if not running:
            return loop
        request = running.pop(0)
        seed = seeds.setdefault(request.seed, len(seeds))
        loop.tell(request, outcome(request.candidate.point[0], seed, request.structure.choices))


def with_collisions(collides):
    return lambda x, seed, _: Outcome(falling(x), incidents={"collisions": int(collides(x, seed))})


def steps(loop):
    return [(run.request.proposal.kind, round(run.request.candidate.point[0], 2)) for run in loop.history.runs]


@pytest.mark.parametrize("at_once", [1, 2])
def test_one_collision_does_not_cost_the_best_plan_once_it_has_run_again(at_once):
    loop = searched(4 if at_once == 1 else 8, with_collisions(lambda x, seed: x > 0 and seed == 0), at_once=at_once)
    assert loop.answer.candidate.point[0] > 0.9
    assert len({run.request.seed for run in loop.history.runs_of(loop.answer.candidate)}) >= min(3, 4 - at_once)


@pytest.mark.parametrize("budget", [2, 3])
def test_a_suspect_plan_is_not_returned_before_it_is_cleared(budget):
    assert searched(budget, with_collisions(lambda x, seed: x > 0 and seed == 0)).answer.candidate.point[0] == 0


def test_a_plan_is_ruled_out_by_its_second_incident_and_the_existing_plan_is_tried_on_that_seed():
    loop = searched(4, with_collisions(lambda x, seed: x > 0.9))
    assert steps(loop) == [("existing", 0), ("trial", 1), ("recheck", 1), ("existing", 0)]
    assert loop.history.runs[2].request.seed == loop.history.runs[3].request.seed
    assert loop.answer.candidate.point[0] == 0


def test_a_seed_on_which_the_existing_plan_collides_too_rules_nothing_out():
    loop = searched(6, with_collisions(lambda x, seed: (x > 0 and seed == 0) or seed == 1))
    assert loop.answer.candidate.point[0] > 0.9 and Counter(kind for kind, _ in steps(loop))["existing"] == 2


def test_a_plan_that_would_lose_anyway_is_not_run_again():
    loop = searched(4, lambda x, seed, _: Outcome(500 + 50 * x, incidents={"teleports": int(x > 0)}))
    assert "recheck" not in dict(steps(loop))


class TwoRoundabouts(Roundabout):
    def promising(self, best, tried, optimism):
        return {"north": "roundabout", "south": "roundabout"}


@pytest.mark.parametrize("jams_at", ["north", "south"])
def test_only_the_choice_at_the_place_that_jams_now_and_then_is_given_up(jams_at):
    runs = Counter()

    def outcome(x, seed, choices):
        runs[jams_at in choices] += 1
        jams = jams_at in choices and runs[True] % 4 == 0
        value = falling(x) - 20 * len(choices) + 10 * jams
        return Outcome(value, incidents={"teleports": 3 * jams}, incidents_at={jams_at: 3} if jams else {})

    assert searched(40, outcome, TwoRoundabouts).answer.structure.choices.keys() == {"north", "south"} - {jams_at}


def test_a_place_that_jams_under_every_choice_is_not_blamed_on_one():
    def outcome(x, seed, choices):
        jams = x > 0 and seed % 2
        at = {"north": 3} if jams else {}
        return Outcome(falling(x) - 200 * len(choices), incidents={"teleports": 3 * jams}, incidents_at=at)

    assert searched(40, outcome, TwoRoundabouts).answer.structure.choices.keys() >= {"south"}
