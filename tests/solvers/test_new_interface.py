"""`ipopt-embedded` through the factory of `pyomo.contrib.solver`."""

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError

from so_pyomo.solvers.plugin import EmbeddedIpopt
from tests.solvers.problems import OPTIMA, build, hs71, point


def test_it_solves_and_leaves_the_older_factory_alone(capfd):
    solver, model = SolverFactory("ipopt-embedded"), hs71()
    results = solver.solve(model, solver_options={"tol": 1e-9})
    assert solver.available() and solver.version() >= (3, 14) and capfd.readouterr().out == ""
    assert results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    assert results.incumbent_objective == pytest.approx(model.cost()) == pytest.approx(OPTIMA[hs71])
    assert f"Number of Iterations....: {results.extra_info.iteration_count}" in results.solver_log
    assert isinstance(pyo.SolverFactory("ipopt-embedded"), EmbeddedIpopt)


def test_its_loader_gives_values_and_the_slopes_of_the_optimum():
    model = build([3, 3], lambda a, b: (a - 1) ** 2 + (b - 1) ** 2, lambda a, b: [a >= 2], [(None, None), (1.5, None)])
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    loader = SolverFactory("ipopt-embedded").solve(model, load_solutions=False).solution_loader
    assert point(model) == [3, 3] and loader.get_vars()[model.x[0]] == pytest.approx(2)
    assert loader.get_duals()[model.rules[1]] == pytest.approx(2, abs=1e-5)
    assert loader.get_reduced_costs([model.x[1]])[model.x[1]] == pytest.approx(1, abs=1e-5)
    loader.load_solution()
    assert [*point(model), model.dual[model.rules[1]]] == pytest.approx([2, 1.5, 2], abs=1e-5)


def test_a_failure_raises_unless_it_is_asked_not_to(capsys):
    solver, model = SolverFactory("ipopt-embedded"), build([1], lambda a: a, lambda a: [a**2 <= -1])
    with pytest.raises(NoOptimalSolutionError):
        solver.solve(model)
    results = solver.solve(model, raise_exception_on_nonoptimal_result=False, load_solutions=False, tee=True)
    assert results.termination_condition == TerminationCondition.locallyInfeasible and point(model) == [1]
    assert results.solution_status == SolutionStatus.infeasible and "EXIT" in capsys.readouterr().out
