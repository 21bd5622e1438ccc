"""Values, Jacobians and Hessians against CasADi's own differentiation of the same formulas."""

import casadi
import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.solvers.nlp.derivatives import Derivatives
from so_pyomo.solvers.nlp.tape import Tape, evaluate

FUNCTIONS = [
    "sqrt",
    "exp",
    "log",
    "log10",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "asin",
    "acos",
    "atan",
    "asinh",
]
STEPS = [
    lambda f, a, b: a + b,
    lambda f, a, b: a - 2.5 * b + 1,
    lambda f, a, b: a * b,
    lambda f, a, b: -(a**2),
    lambda f, a, b: a / (2 + b**2),
    lambda f, a, b: (1 + a * a) ** f.sin(b),
    lambda f, a, b: f.cos(a) ** 3,
    lambda f, a, b: 2 ** f.tanh(a),
]


def compare(formulas, at):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(at)), initialize=dict(enumerate(at)))
    x = list(model.x.values())
    expressions = formulas(pyo, x)
    tape = Tape([*expressions, *x])
    outputs, inputs = np.split(tape.outputs, [len(expressions)])
    derivatives = Derivatives(tape, outputs, inputs)
    point = derivatives.at(evaluate(tape.all_steps, tape.read()))
    weights = np.linspace(-1, 2, len(expressions))
    hessian = np.zeros((len(at), len(at)))
    hessian[derivatives.hessian.rows, derivatives.hessian.columns] = derivatives.hessian.at(point, weights)

    symbols = casadi.SX.sym("x", len(at))
    vector = casadi.vertcat(*formulas(casadi, casadi.vertsplit(symbols)))
    wanted = [vector, casadi.jacobian(vector, symbols), casadi.hessian(casadi.dot(weights, vector), symbols)[0]]
    values, jacobian, full = (result.full() for result in casadi.Function("f", [symbols], wanted)(at))
    assert point.values[outputs] == pytest.approx(values.ravel(), rel=1e-8, abs=1e-9)
    assert derivatives.jacobian(point).toarray() == pytest.approx(jacobian, rel=1e-8, abs=1e-9)
    assert hessian == pytest.approx(np.triu(full), rel=1e-8, abs=1e-9)


@pytest.mark.parametrize(("name", "shift"), [*((name, 0) for name in FUNCTIONS), ("atanh", 0), ("acosh", 1)])
def test_each_function(name, shift):
    compare(lambda f, x: [getattr(f, name)(x[0] * x[1] + shift)], [0.6, 0.7])


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from(STEPS), st.integers(0, 99), st.integers(0, 99)), min_size=1, max_size=12),
    st.lists(st.floats(-1, 1), min_size=3, max_size=3),
)
def test_random_graphs_with_shared_nodes(program, at):
    def formulas(library, x):
        nodes = list(x)
        for step, a, b in program:
            nodes.append(step(library, nodes[a % len(nodes)], nodes[b % len(nodes)]))
        return nodes[2:]

    compare(formulas, at)


def test_a_branch_not_taken_may_be_undefined():
    def formulas(library, x):
        if library is casadi:
            return [x[0] ** 3 * x[1], -x[0] * x[1]]
        return [pyo.Expr_if(x[0] >= 0, pyo.sqrt(x[0]) * x[1], x[0] ** 3 * x[1]), abs(x[0]) * x[1]]

    compare(formulas, [-2.0, 3.0])
