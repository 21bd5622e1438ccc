"""An evaluation error names the component, the operation and the values at fault."""

import pyomo.environ as pyo
import pytest

from so_pyomo.errors import InputError
from so_pyomo.solvers import Solver
from tests.solvers.problems import build


@pytest.fixture(scope="module")
def solver():
    return Solver()


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (lambda a, b: pyo.exp(pyo.log(a - 40)), "evaluated at log(-10), where x[0] = 30."),
        (lambda a, b: pyo.sqrt(2 - a * b), "evaluated at sqrt(-58), where x[0] = 30, x[1] = 2."),
        (lambda a, b: a / (b - 2), "evaluated at 30 / 0, where x[0] = 30, x[1] = 2."),
        (lambda a, b: (-b) ** 0.5, "evaluated at (-2) ** 0.5, where x[1] = 2."),
        (lambda a, b: pyo.exp(a**2), "evaluated at exp(900), where x[0] = 30."),
        (lambda a, b: pyo.Expr_if(a <= 0, pyo.log(-a), pyo.acos(b)), "evaluated at acos(2), where x[1] = 2."),
        (lambda a, b: pyo.sqrt(b - 2), "differentiated at sqrt(0), where x[1] = 2."),
        (lambda a, b: (b - 2) ** 1.5, "differentiated at (0) ** 1.5, where x[1] = 2."),
    ],
)
def test_the_operation_and_its_values(solver, term, expected):
    in_objective = solver.solve(build([30, 2], lambda a, b: term(a, b) + a**2)).message
    assert in_objective.startswith(f"Objective 'cost' cannot be {expected} Give")
    model = build([30, 2], lambda a, b: a**2, lambda a, b: [a + b >= 1, term(a, b) <= 5])
    assert solver.solve(model).message == in_objective.replace("Objective 'cost'", "Constraint 'rules[2]'")


def test_the_point_is_where_ipopt_moved_the_start_to_and_parameters_are_named():
    model = build([0], lambda a: 0, bounds=[(0, 1)])
    model.edge = pyo.Param(initialize=0.005, mutable=True)
    model.cost.set_value(pyo.log(model.edge - model.x[0]))
    with pytest.raises(InputError, match=r"log\(-0.00499999\), where edge = 0.005, x\[0\] = 0.00999999\. Give"):
        pyo.SolverFactory("ipopt-embedded").solve(model)


def test_a_long_list_of_values_is_cut_short(solver):
    message = solver.solve(build([1] * 50, lambda *x: pyo.log(-sum(x)))).message
    assert "log(-50)" in message and "x[5] = 1, ..." in message and "x[6]" not in message


def test_a_failure_of_another_kind_blames_no_operation(solver):
    model = build([1], pyo.sqrt, lambda a: [a**2 == 1, a**3 == 2])
    assert solver.solve(model).message.startswith("The solver stopped at an objective")
