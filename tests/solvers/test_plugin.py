"""`ipopt-embedded` as a modeller meets it, through SolverFactory."""

import signal
import subprocess
import sys

import pyomo.environ as pyo
import pytest

from so_pyomo.errors import InputError
from so_pyomo.solvers.backends import BACKENDS
from so_pyomo.solvers.nlp import compiled
from tests.solvers.problems import build, hs71, point, tandem


@pytest.fixture
def solver():
    return pyo.SolverFactory("ipopt-embedded")


@pytest.fixture
def model():
    model = build([0, 0], lambda a, b: 0)
    model.target = pyo.Param(initialize=3, mutable=True)
    model.gap = pyo.Expression(expr=model.x[0] - model.target)
    model.cost.set_value(model.gap**2 + (model.x[1] - 3) ** 2)
    model.outer = pyo.Block()
    model.outer.inner = pyo.Block()
    model.outer.inner.limit = pyo.Param(initialize=2, mutable=True)
    model.outer.inner.cap = pyo.Constraint(expr=(0, model.x[0], model.outer.inner.limit))
    return model


def solution(solver, model):
    pyo.assert_optimal_termination(solver.solve(model))
    return pytest.approx(point(model), abs=1e-5)


@pytest.mark.parametrize("name", [name for name, backend in BACKENDS.items() if not backend.takes_integers])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("load", [True, False])
def test_duals_are_the_slopes_of_the_optimal_value(name, sense, load):
    model = build(
        [3, 0, 0, 3, 0],
        lambda *x: int(sense) * sum((v - 1) ** 2 for v in x),
        lambda a, b, c, d, e: [a >= 2, b <= -1, c == 4],
        [(None, None)] * 3 + [(1.5, None), (None, 0.75)],
    )
    model.cost.sense = sense
    for suffix in ("dual", "ipopt_zL_out", "ipopt_zU_out"):
        model.add_component(suffix, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    before = point(model)
    results = pyo.SolverFactory(name).solve(model, load_solutions=load)
    if not load:
        assert point(model) == before
        model.solutions.load_from(results)
    assert point(model) == pytest.approx([2, -1, 4, 1.5, 0.75], abs=1e-5)
    duals = [*map(model.dual.get, model.rules.values()), model.ipopt_zL_out[model.x[3]], model.ipopt_zU_out[model.x[4]]]
    assert duals == pytest.approx([int(sense) * 2 * (bound - 1) for bound in point(model)], abs=1e-5)


def test_numbers_and_switches_change_without_compiling_again(solver, model, monkeypatch):
    model.outer.deactivate()
    assert solution(solver, model) == [3, 3]
    monkeypatch.delattr(compiled, "Tape")
    model.outer.activate()
    assert solution(solver, model) == [2, 3]
    model.outer.inner.limit = 1
    assert solution(solver, model) == [1, 3]
    model.target = 0.5
    model.x[1].setub(2)
    assert solution(solver, model) == [0.5, 2]
    model.x[1].fix(-4)
    model.target = 9
    model.outer.inner.cap.deactivate()
    assert solution(solver, model) == [9, -4]
    model.x[1].unfix()
    assert solution(solver, model) == [9, 2]


def test_edits_are_noticed(solver, model):
    assert solution(solver, model) == [2, 3]
    model.outer.inner.cap.set_value(model.x[0] <= 2.5)
    assert solution(solver, model) == [2.5, 3]
    model.gap.set_value(model.x[0] + 1)
    assert solution(solver, model) == [-1, 3]
    model.gap += 1
    assert solution(solver, model) == [-2, 3]
    model.rules.add(model.x[1] >= 4)
    assert solution(solver, model) == [-2, 4]
    del model.rules[1]
    model.cost.expr += 2 * model.x[1]
    assert solution(solver, model) == [-2, 2]
    model.cost.deactivate()
    model.other = pyo.Objective(expr=model.x[0], sense=pyo.maximize)
    assert solution(solver, model) == [2.5, 2]


def test_an_inactive_constraint_may_be_undefined(solver, model):
    model.black_box = pyo.ExternalFunction(lambda x: x)
    model.rules.add(pyo.log(-model.x[0]) + model.black_box(model.x[1]) <= 0)
    model.rules.deactivate()
    assert solution(solver, model) == [2, 3]
    model.rules.activate()
    with pytest.raises(InputError, match="'black_box'"):
        solver.solve(model)


def test_integers_are_refused_by_name_unless_fixed(solver, model):
    model.x[1].domain = pyo.Integers
    with pytest.raises(InputError, match=r"'x\[1\]' is integer"):
        solver.solve(model)
    model.x[1].fix(1)
    assert solution(solver, model) == [2, 1]


def test_other_refusals(solver, model):
    model.second = pyo.Objective(expr=model.x[0])
    with pytest.raises(InputError, match="'cost', 'second'"):
        solver.solve(model)
    model.second.deactivate()
    model.one_of = pyo.SOSConstraint(var=model.x, sos=1)
    with pytest.raises(InputError, match="'one_of'"):
        solver.solve(model)


def test_a_missing_value_is_named(solver, model):
    model.x[1].fix(None)
    assert "'x[1]' has no value" in solver.solve(model, load_solutions=False).solver.message


def test_a_near_start_is_warm_and_a_far_one_is_as_if_new(solver):
    model, other = tandem(), tandem()
    first = solver.solve(model).solver.iterations
    model.demand = other.demand = 1.02
    assert solver.solve(model).solver.iterations < first
    for variable, start in zip(model.component_data_objects(pyo.Var), point(other), strict=True):
        variable.value = start
    solver.solve(model)
    pyo.SolverFactory("ipopt-embedded").solve(other)
    assert point(model) == point(other)


def test_tee_and_options(solver, capfd):
    solver.options["max_iter"] = 1
    assert solver.solve(hs71(), tee=True).solver.termination_condition == pyo.TerminationCondition.maxIterations
    assert "Maximum Number of Iterations" in capfd.readouterr().out
    assert pyo.check_optimal_termination(solver.solve(hs71(), options={"max_iter": 50}))


@pytest.mark.parametrize("name", BACKENDS)
def test_time_limit(name):
    model = hs71()
    results = pyo.SolverFactory(name).solve(model, timelimit=1e-9)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert point(model) == point(hs71())


@pytest.mark.parametrize("name", BACKENDS)
def test_ctrl_c_interrupts_and_leaves_the_solver_usable(name, monkeypatch):
    solver, model, at, calls = pyo.SolverFactory(name), hs71(), compiled.NumericProblem.at, []

    def interrupt_third_call(problem, x):
        calls.append(x)
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)
        return at(problem, x)

    monkeypatch.setattr(compiled.NumericProblem, "at", interrupt_third_call)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solver.solve(model)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(calls) == 3 and point(model) == point(hs71())
    pyo.assert_optimal_termination(solver.solve(model))


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_casadi_is_loaded_late_and_starts_no_threads():
    script = """
import os, sys
from so_pyomo.solvers import Solver
assert "casadi" not in sys.modules
threads, environment = len(os.listdir("/proc/self/task")), dict(os.environ)
Solver()
assert len(os.listdir("/proc/self/task")) == threads
assert os.environ.get("OPENBLAS_NUM_THREADS") == environment.get("OPENBLAS_NUM_THREADS")
"""
    subprocess.run([sys.executable, "-c", script], check=True)
