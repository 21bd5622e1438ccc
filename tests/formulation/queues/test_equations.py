import pyomo.environ as pyo
import pytest

from so_pyomo.formulation.traffic_models.queues.equations import add_compact_model, add_full_model
from so_pyomo.formulation.traffic_models.queues.network import QueueNetwork
from so_pyomo.solvers import Solver

FORK = QueueNetwork(
    capacity={"a": 6, "b": 3, "c": 4},
    demand={"a": 700.0, "b": 100.0, "c": 0.0},
    downstream={"a": {"b": 0.6, "c": 0.3}, "b": {}, "c": {}},
)
CAP_ERROR = 2e-3  # what the cap on the intensity may change, up to saturation
SERVICE = {"a": 1000.0, "b": 750.0, "c": 500.0}


def solved(add_model, network=FORK, service=SERVICE, solver="ipopt-embedded"):
    model = pyo.ConcreteModel()
    model.queues = pyo.Set(initialize=network.queues)
    model.service_rate = pyo.Param(model.queues, initialize=service)
    add_model(model, network)
    model.objective = pyo.Objective(expr=sum(model.queue_length.values()))
    assert Solver(solver).solve(model).ok
    return model


def textbook_full(intensity, capacity):
    return (1 - intensity) / (1 - intensity ** (capacity + 1)) * intensity**capacity


def test_the_compact_model_solves_the_published_equations():
    model = solved(add_compact_model)
    rate, load, full = (v.extract_values() for v in (model.arrival_rate, model.intensity, model.spillback))
    assert rate["b"] == pytest.approx(100 * (1 - full["b"]) + 0.6 * rate["a"])
    blocked = 0.6 * full["b"] + 0.3 * full["c"]
    assert load["a"] == pytest.approx(rate["a"] / 1000 + blocked * (load["b"] + load["c"]), rel=CAP_ERROR)
    assert full == pytest.approx({q: textbook_full(load[q], FORK.capacity[q]) for q in load}, rel=1e-5)


def test_the_full_model_solves_the_published_equations():
    model = solved(add_full_model)
    rate, load, full = (v.extract_values() for v in (model.arrival_rate, model.intensity, model.spillback))
    through = {queue: rate[queue] * (1 - full[queue]) for queue in rate}
    assert rate["b"] == pytest.approx(100 + 0.6 * through["a"] / (1 - full["b"]))
    unblocking = sum(through[queue] / (through["a"] * SERVICE[queue]) for queue in "bc")
    assert load["a"] == pytest.approx(
        rate["a"] * (1 / 1000 + (0.6 * full["b"] + 0.3 * full["c"]) * unblocking), CAP_ERROR
    )
    assert full == pytest.approx({q: textbook_full(load[q], FORK.capacity[q]) for q in load}, rel=1e-5)


def test_the_full_model_of_one_queue_at_saturation_is_the_textbook_one():
    model = solved(add_full_model, QueueNetwork({"a": 4}, {"a": 900.0}, {"a": {}}), {"a": 900.0})
    assert model.spillback["a"].value == pytest.approx(1 / 5, abs=CAP_ERROR)
    assert pyo.value(model.queue_length["a"]) == pytest.approx(2, rel=CAP_ERROR)


@pytest.mark.parametrize("add_model", [add_compact_model, add_full_model])
def test_a_second_solver_agrees(add_model):
    ours, theirs = solved(add_model), solved(add_model, solver="pounce")
    assert ours.intensity.extract_values() == pytest.approx(theirs.intensity.extract_values(), abs=1e-5)
