"""Integers, either-or rules and Expr_if. Left alone, the toy's side road at the mill gets under 25 s of 80."""

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct, Disjunction

import so_pyomo
from so_pyomo.errors import InputError
from so_pyomo.solvers import Solver
from tests.simulators.command import toy
from tests.simulators.sumo.builders import plain_states
from tests.workflow.test_controllers import KINDS, both, by_next, spans


def sevens(m):
    m.k = pyo.Var(within=pyo.Integers)
    m.sevens = pyo.Constraint(m.signals, rule=lambda m, s: m.cycle[s] == 7 * m.k)


def fives(m):
    m.k = pyo.Var(m.phases, within=pyo.NonNegativeIntegers)
    m.fives = pyo.Constraint(m.phases, rule=lambda m, s, p: m.green[s, p] == 5 * m.k[s, p])


def binary(m):
    m.is_long = pyo.Var(within=pyo.Binary)
    m.short = pyo.Constraint(expr=m.green["mill", 2] <= 9 + 200 * m.is_long)
    m.long = pyo.Constraint(expr=m.green["mill", 2] >= 40 * m.is_long)


def either(m):
    m.either = Disjunction(expr=[[m.green["mill", 2] <= 9], [m.green["mill", 2] >= 40]])


def together_or_alternate(m):
    lag = m.offset["park"] - m.offset["mill"]
    m.either = Disjunction(expr=[[lag == 0], [lag == -m.cycle["mill"] / 2]])


def with_logic(m):
    m.long = Disjunct(m.signals, rule=lambda d, s: d.add_component("c", pyo.Constraint(expr=m.green[s, 2] >= 40)))
    m.one = pyo.LogicalConstraint(expr=pyo.lor(*(m.long[s].indicator_var for s in m.signals)))


def nested(m):
    m.outer, m.never = Disjunct(), Disjunct()
    m.outer.inner = Disjunction(expr=[[m.green["mill", 2] == 12], [m.green["mill", 2] == 33]])
    m.never.c = pyo.Constraint(expr=m.green["mill", 2] >= 500)
    m.either = Disjunction(expr=[m.outer, m.never])


def conditional(m):
    m.longer = pyo.Constraint(expr=m.green["mill", 2] >= pyo.Expr_if(m.cycle["mill"] >= 70, 35, 28))


CASES = {
    sevens: lambda p: p.cycle["mill"] % 7 == 0,
    fives: lambda p: all(p.green[s, n] % 5 == 0 for s in ("mill", "park") for n in (0, 2)),
    binary: lambda p: not 9 < p.green["mill", 2] < 40,
    either: lambda p: not 9 < p.green["mill", 2] < 40,
    together_or_alternate: lambda p: (p.offset["park"] - p.offset["mill"]) % (p.cycle["mill"] / 2) == 0,
    with_logic: lambda p: max(p.green["mill", 2], p.green["park", 2]) >= 40,
    nested: lambda p: p.green["mill", 2] in (12, 33),
    conditional: lambda p: p.green["mill", 2] >= (35 if p.cycle["mill"] >= 70 else 28),
}


@pytest.mark.parametrize("edit", CASES)
def test_every_trial_and_sample_obeys(edit, tmp_path):
    result = toy.optimize(edit_model=edit, vary=toy.EVERYTHING, sample_share=0.4, out=tmp_path)
    plans = toy.proposed_plans(tmp_path)
    assert len(plans) >= 3 and all(map(CASES[edit], plans))
    assert not result.runs.solve_failed.any() and not result.summary["edit_warnings"]
    assert (result.constraints.slack >= 0).all()


@pytest.mark.parametrize("solver", ["ipopt-embedded", "pounce", "bonmin-embedded"])
def test_the_better_side_of_a_disjunction_is_chosen_and_the_model_stays_as_written(solver):
    if solver == "pounce":
        pytest.importorskip("pyomo_pounce")
    sides = [lambda m: m.green["mill", 2].setub(9), lambda m: m.green["mill", 2].setlb(40)]
    apart = [so_pyomo.solve_model(so_pyomo.build_model(toy.FOLDER, edit_model=side)).objective for side in sides]
    model = so_pyomo.build_model(toy.FOLDER, edit_model=either)
    assert so_pyomo.solve_model(model, solver=solver).objective == pytest.approx(min(apart))
    better = apart.index(min(apart))
    assert [each.indicator_var.value for each in model.either.disjuncts] == [better == 0, better == 1]
    model.either.disjuncts[better].deactivate()
    assert so_pyomo.solve_model(model, solver=solver).objective == pytest.approx(max(apart))
    model.either.deactivate()
    assert so_pyomo.solve_model(model, solver=solver).objective < min(apart)


def test_bonmin_is_used_only_for_a_free_integer(monkeypatch):
    used, solve = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda solver, model: used.append(solver.name) or solve(solver, model))
    model = so_pyomo.build_model(toy.FOLDER, edit_model=binary)
    model.is_long.fix(1)
    assert so_pyomo.solve_model(model).ok and set(used) == {"ipopt-embedded"}
    model.is_long.unfix()
    assert so_pyomo.solve_model(model).ok and "bonmin-embedded" in used


def test_a_disjunction_that_cannot_hold_is_named():
    def edit(m):
        m.harmless = pyo.Constraint(expr=m.green["park", 2] >= 10)
        m.either = Disjunction(expr=[[m.green["mill", 2] <= 2], [m.green["mill", 2] >= 200]])

    with pytest.raises(InputError, match=r"This cannot hold, given .*: either\."):
        toy.optimize(edit_model=edit)


def test_a_disjunct_that_nothing_chooses_is_refused():
    def edit(m):
        m.long = Disjunct()
        m.long.c = pyo.Constraint(expr=m.green["mill", 2] >= 40)

    with pytest.raises(InputError, match="'long' is in no Disjunction"):
        toy.optimize(edit_model=edit)


def test_a_cycle_in_sevens_holds_on_the_street_when_detectors_are_added(tmp_path):
    config = both(tmp_path, by_next)
    result = so_pyomo.optimize(config, vary="splits,cycle", control="actuated", edit_model=sevens, budget=4, validate=0)
    for steps in plain_states(config, result.plan_text).values():
        ends = [end for _, end in spans(steps, 10)[1:]]
        cycle_s = round((ends[-1] - ends[0]) / (len(ends) - 1))
        assert cycle_s % 7 == 0 and cycle_s == 7 * result.model.k.value


def test_an_either_or_holds_for_every_green_that_detectors_show(tmp_path):
    def edit(m):
        m.either = Disjunction(expr=[[m.green["A", 0] <= 20], [m.green["A", 0] >= 33]])

    config = both(tmp_path, KINDS["actuated"])  # today it shows 25 to 45 s, and may not go below that
    result = so_pyomo.optimize(config, edit_model=edit, budget=3, validate=0)
    assert min(end - start for start, end in spans(plain_states(config, result.plan_text)["A"], 1)) >= 33


def test_a_search_leaves_its_disjunction_as_written_for_a_copy_to_solve():
    model = toy.optimize(edit_model=either, budget=2).model.clone()
    assert model.either.active and model.either.disjuncts[0].indicator_var.value == (model.green["mill", 2].value <= 9)
    model.either.disjuncts[0].deactivate()
    assert so_pyomo.solve_model(model).ok and model.green["mill", 2].value == 40
