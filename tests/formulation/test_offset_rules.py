"""Differences of offsets hold modulo the cycle, in the plan as it is written."""

import numpy as np
import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.modelling.edits.editing import run_edit
from so_pyomo.modelling.edits.feasibility import require_feasible
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.solvers import Solver
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.edits import Edits
from tests.formulation.corridor import EVERYTHING, corridor, subproblem_of
from tests.simulators.command import toy

OFFSETS = ("splits", "offsets")


def edited(relations, vary):
    """Four signals, of which "1" is the reference."""
    problem = subproblem_of(corridor((15.0, 15.0, 15.0)), vary=vary).problem
    edits = Edits(problem, Options(), [])

    def edit(model):
        model.mine = pyo.ConstraintList()
        for relation in relations(model, [model.offset[name] for name in "0123"]):
            model.mine.add(relation)

    edits.review(run_edit(problem.model, edit))
    rules = edits.apply_rules()
    require_feasible(rules.conflicts(subproblem := Subproblem(problem, Solver(), rules.offsets)), edits.warn)
    return subproblem, edits.warnings


def lags(plan):
    cycle_s = sum(plan["0"].durations_s)
    assert all(0 <= timing.offset_s < cycle_s for timing in plan.values())
    return (lambda a, b: (plan[str(b)].offset_s - plan[str(a)].offset_s) % cycle_s), cycle_s


CASES = {
    "behind the reference": (lambda m, o: [o[1] - o[0] == 15], lambda lag, c: lag(0, 1) == 15),
    "half a turn": (lambda m, o: [o[3] == o[2] + m.cycle["2"] / 2], lambda lag, c: lag(2, 3) == c / 2),
    "a chain": (
        lambda m, o: [o[1] - o[0] == -15, o[2] - o[1] == 70, 2 * (o[3] - o[2]) == 50],
        lambda lag, c: (lag(1, 0), lag(1, 2), lag(2, 3)) == (15, 70 % c, 25),
    ),
    "a loop": (
        lambda m, o: [o[2] - o[0] == 25, o[3] - o[2] == 25, o[0] - o[3] == 10],
        lambda lag, c: (lag(0, 2), lag(2, 3), lag(3, 0)) == (25, 25, 10),
    ),
    "ranges round 0": (
        lambda m, o: [(-5, o[0] - o[1], 2), o[3] - o[2] >= -4, o[3] - o[2] <= 1],
        lambda lag, c: (lag(1, 0) + 5) % c <= 7 and (lag(2, 3) + 4) % c <= 5,
    ),
    "one side": (
        lambda m, o: [o[1] - o[0] <= 4, o[2] - o[1] >= 28, o[3] - o[2] >= -3],
        lambda lag, c: lag(0, 1) <= 4 and lag(1, 2) >= 28 and lag(3, 2) <= 3,
    ),
    "shares": (
        lambda m, o: [m.offset_share["1"] - m.offset_share["0"] == 0.25],
        lambda lag, c: lag(0, 1) == c / 4,
    ),
    "with single offsets": (
        lambda m, o: [(50, o[0], 55), (5, o[2], 8), o[2] - o[0] == 12],
        lambda lag, c: 50 <= lag(1, 0) <= 55 and 5 <= lag(1, 2) <= 8 and lag(0, 2) == 12,
    ),
}


@pytest.mark.parametrize(
    ("case", "vary"), [*((case, EVERYTHING) for case in CASES), ("a loop", OFFSETS), ("with single offsets", OFFSETS)]
)
def test_trials_and_samples_obey(case, vary):
    relations, holds = CASES[case]
    subproblem, warnings = edited(relations, vary)
    problem, rng = subproblem.problem, np.random.default_rng(1)
    subproblem.place(problem.existing, 10.0)
    _, state = subproblem.minimize(subproblem.complete(problem.existing), 0, rng)
    for candidate in (subproblem.runnable(state[: len(problem.existing)]), subproblem.feasible_near(problem.draw(rng))):
        assert holds(*lags(plan := problem.plan(candidate.point)))
        assert subproblem.complete(problem.point(plan)).feasible  # as when a journal is replayed
    assert not warnings


@pytest.mark.parametrize(
    ("relations", "warning"),
    [
        (lambda m, o: [(o[3] - o[2]) ** 2 <= 25], "mine[1] holds for the offsets as the plan has them"),
        (lambda m, o: [o[3] >= o[2]], "mine[1] always holds"),
        (lambda m, o: [pyo.cos(2 * np.pi * (o[3] - o[2]) / m.cycle["2"]) >= 0.5], None),
    ],
)
def test_what_cannot_wrap_round_is_named(relations, warning):
    assert [text[: len(warning or "")] for text in edited(relations, OFFSETS)[1]] == ([warning] if warning else [])


@pytest.mark.parametrize("solver", ["ipopt-embedded", "pounce"])
def test_solve_model_leaves_the_constraints_as_they_were_written(solver):
    if solver == "pounce":
        pytest.importorskip("pyomo_pounce")
    model = so_pyomo.build_model(toy.FOLDER, vary="splits,offsets")
    model.offset_range = pyo.Constraint(expr=model.offset["mill"] - model.offset["park"] == 15)  # a name of ours too
    written = str(model.offset_range.expr)
    for each in (model, model.clone()):
        assert so_pyomo.solve_model(each, solver=solver).ok
        assert (each.offset["park"].value, str(each.offset_range.expr)) == (65, written)


def test_a_search_with_a_difference_resumes_to_the_same_plan(tmp_path):
    def edit(model):
        model.wave = pyo.Constraint(expr=model.offset["mill"] - model.offset["park"] == 15)

    options = {"vary": toy.EVERYTHING, "edit_model": edit, "sample_share": 0.5, "budget": 4}
    toy.optimize(out=tmp_path, **options | {"budget": 2})
    resumed, whole = toy.optimize(out=tmp_path, resume=True, **options), toy.optimize(**options)
    assert resumed.plan_text == whole.plan_text and list(resumed.runs.objective) == list(whole.runs.objective)
    assert {plan.cycle["park"] - plan.offset["park"] for plan in toy.proposed_plans(tmp_path)} == {15}
