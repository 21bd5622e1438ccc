import numpy as np
import pyomo.environ as pyo
from hypothesis import given, settings
from hypothesis import strategies as st

import so_pyomo
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.solvers import Solver
from tests.simulators.command import toy


def subproblem_with(relation):
    model = so_pyomo.build_model(toy.FOLDER)
    model.mine = pyo.Constraint(expr=relation(model.green["mill", 0], model.green["park", 0]))
    return Subproblem(model.edits_since_built.problem, Solver())


def rounded(subproblem, mill_s, park_s):
    problem = subproblem.problem
    point = problem.existing.copy()
    for name, green_s in (("mill", mill_s), ("park", park_s)):
        point[problem.greens[name]] = green_s, 72 - green_s
        point[problem.splits[name]] = point[problem.greens[name]] / 80
    candidate = subproblem.runnable(point)
    return candidate and [timing.durations_s[0] for timing in problem.plan(candidate.point).values()]


def test_a_ratio_is_rounded_to_the_nearest_pair_that_a_full_list_holds():
    subproblem = subproblem_with(lambda mill, park: 2 * mill == 3 * park)
    pairs = np.array([(mill, park) for mill in range(5, 68) for park in range(5, 68) if 2 * mill == 3 * park])

    @settings(derandomize=True, max_examples=25, deadline=None)
    @given(st.floats(6, 44))
    def check(park_s):
        target = np.array([1.5 * park_s, park_s])
        mill, park = rounded(subproblem, *target)
        assert 2 * mill == 3 * park
        assert np.abs([mill, park] - target).sum() <= 1.06 * np.abs(pairs - target).sum(axis=1).min() + 1e-6

    check()


def test_a_curved_constraint_holds_after_rounding():
    subproblem = subproblem_with(lambda mill, park: mill * park >= 1000)
    for mill_s in np.linspace(16, 62, 30):
        mill, park = rounded(subproblem, mill_s, 1000 / mill_s)
        assert mill * park >= 1000
        assert abs(mill - mill_s) + abs(park - 1000 / mill_s) <= 3


def test_no_whole_point_gives_none():
    assert rounded(subproblem_with(lambda mill, park: mill - park == 0.5), 30.5, 30) is None
