import numpy as np
import pyomo.environ as pyo
import pytest

from so_pyomo.errors import InputError
from so_pyomo.solvers import Evaluator


@pytest.fixture
def model():
    model = pyo.ConcreteModel()
    model.x, model.y, model.other, model.unused = (pyo.Var(initialize=value) for value in (2, 3, 5, 0))
    model.p = pyo.Param(initialize=7, mutable=True)
    model.term = pyo.Expression(expr=model.x * model.y)
    return model


def test_reads_parameters_other_variables_and_named_expressions_at_each_call(model):
    evaluator = Evaluator([model.term * model.p + model.other, model.y, 4], [model.y, model.unused, model.x])
    assert evaluator().tolist() == [47, 3, 4]
    model.p, model.other.value = 1, 0
    assert evaluator(np.array([10, 0, 20])).tolist() == [200, 10, 4]
    assert evaluator.jacobian().toarray().tolist() == [[2, 0, 3], [1, 0, 0], [0, 0, 0]]
    model.term.set_value(model.x**2)
    assert evaluator.jacobian().toarray()[0].tolist() == [0, 0, 4]
    assert (model.x.value, model.y.value) == (2, 3)


def test_many_points_in_several_batches(model):
    points = np.random.default_rng(0).uniform(1, 2, (400_000, 2))
    x, y = points.T
    results = Evaluator([pyo.log(model.x) - 2 * model.y, model.term], [model.x, model.y])(points)
    np.testing.assert_allclose(results, np.column_stack([np.log(x) - 2 * y, x * y]))


def test_no_expressions_and_no_points(model):
    assert Evaluator([], [model.x])(np.ones((3, 1))).shape == (3, 0)
    assert Evaluator([], [model.x]).jacobian().shape == (0, 1)
    assert Evaluator([model.x], [model.x])(np.ones((0, 1))).shape == (0, 1)
    assert Evaluator([model.x], [])().tolist() == [2]
    assert Evaluator([], [])().shape == (0,)


def test_undefined_values_are_nan(model):
    assert np.isnan(Evaluator([pyo.sqrt(-model.x)], [model.x])()).all()


def test_deep_and_heavily_shared_expressions(model):
    deep = shared = model.x
    for _ in range(3000):
        deep = (deep + 1) * model.p / model.p
    for _ in range(200):  # 2²⁰⁰ paths
        shared = pyo.sqrt(shared * shared)
    evaluator = Evaluator([deep, shared], [model.x])
    assert evaluator() == pytest.approx([3002, 2])
    assert evaluator.jacobian().toarray().ravel() == pytest.approx([1, 1])


def test_refusals(model):
    model.black_box = pyo.ExternalFunction(lambda x: x)
    with pytest.raises(InputError, match="black_box"):
        Evaluator([model.black_box(model.x)], [model.x])
    with pytest.raises(ValueError, match="Expected 1 values"):
        Evaluator([model.x], [model.x])(np.ones(2))
