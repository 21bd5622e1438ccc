import runpy
from functools import partial

import numpy as np
import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo import InputError, Search, SimulationError, minimize
from tests.simulators.command import toy


def box(size=2, bounds=(-5, 5), start=3):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(size), bounds=bounds, initialize=start)
    return model


def values(point):
    return np.array(list(point.values()))


def noisy(function, sd):
    rng = np.random.default_rng(0)  # the seed does not help, as in a simulator with one random stream
    return lambda point, _seed: function(values(point)) + sd * rng.normal()


def test_the_tandem_line_reaches_kleinrocks_square_root_rule():
    tandem = runpy.run_path(str(toy.FOLDER.parent / "tandem" / "tandem.py"))
    prices, arrivals = values(tandem["PRICES"]), tandem["ARRIVALS_PER_H"]
    best = arrivals + (tandem["MONEY"] - arrivals * prices.sum()) / np.sqrt(prices) / np.sqrt(prices).sum()
    least = (60 / (best - arrivals)).sum()
    simulate, model = partial(tandem["simulate"], variability=(1, 1, 1)), tandem["build_model"]()
    names = [rate.name for rate in model.rate.values()]
    assert np.mean([simulate(dict(zip(names, best, strict=True)), s) for s in range(20)]) == pytest.approx(least, 0.03)
    for estimate in (model.minutes, None):
        rates = values(minimize(model, model.rate, simulate, estimate=estimate, budget=30).point)
        assert prices @ rates <= tandem["MONEY"] + 1e-5
        assert (60 / (rates - arrivals)).sum() < 1.03 * least


@pytest.mark.parametrize(
    ("model", "function", "sd"),
    [
        (box(4), lambda x: ((x - 1) ** 2).sum(), 0.1),
        (box(6), lambda x: (np.cumsum(x - 1) ** 2).sum(), 0.3),
        (box(3, (-3, 3), 2), lambda x: (np.exp(x) - x - 1).sum(), 0.05),
        (box(2, (None, None), 0), lambda x: ((x - [12, -7]) ** 2).sum(), 0.1),
    ],
)
def test_noisy_functions_lose_98_percent_of_their_gap(model, function, sd):
    result = minimize(model, model.x, noisy(function, sd))
    assert function(values(result.point)) < 0.02 * function(np.array([x.value for x in model.x.values()]))


def test_blocks_equalities_and_clashing_names_in_a_model_that_stays_unchanged():
    model = pyo.ConcreteModel()
    model.alpha = pyo.Block([1, 2])
    for block in model.alpha.values():
        block.share = pyo.Var(bounds=(0, 1))
    shares = [block.share for block in model.alpha.values()]
    model.radius = pyo.Var()
    model.link = pyo.Constraint(expr=pyo.exp(model.radius) == 1 + shares[0])
    model.whole = pyo.Constraint(expr=sum(shares) == 0.8)
    model.objective = pyo.Objective(expr=(model.radius - 0.1) ** 2)
    result = minimize(model, shares, noisy(lambda x: (x[0] - 0.6) ** 2, 1e-4), estimate=model.objective, budget=25)
    assert result.point["alpha[1].share"] == pytest.approx(0.6, abs=0.05)
    assert list(result.runs["alpha[1].share"] + result.runs["alpha[2].share"]) == pytest.approx([0.8] * 25, abs=1e-5)
    assert model.objective.active and shares[0].value is None


def test_bounds_and_fixed_values_hold_exactly():
    model = box(3, (0, 1), start=None)
    model.x[2].fix(0.25)
    runs = minimize(model, model.x, lambda point, _: point["x[0]"] - point["x[1]"], budget=15).runs
    assert runs[["x[0]", "x[1]"]].stack().between(0, 1).all() and (runs["x[2]"] == 0.25).all()
    assert runs.best_objective.iloc[-1] == pytest.approx(-1, abs=0.01)


def test_ask_and_tell_in_batches_with_failures_repeats_exactly():
    def search_once():
        model = box()
        search = Search(model, model.x, budget=24)
        with pytest.raises(SimulationError):
            search.result()
        while trials := [trial for _ in range(3) if (trial := search.ask())]:
            for trial in reversed(trials):
                search.tell(trial, None if trial.number % 5 == 1 else (values(trial.point) ** 2).sum())
        with pytest.raises(InputError, match="told already"):
            search.tell(so_pyomo.Trial(1, {}, 0), 1.0)
        return search.result()

    first = search_once()
    assert first.value < 1 and first.runs.objective.isna().sum() == 5
    assert first.point == search_once().point


def test_contradictions_have_the_users_names():
    model = box()
    model.harmless = pyo.Constraint(expr=model.x[1] <= 4)
    model.far = pyo.Constraint(expr=model.x[0] >= 6)
    with pytest.raises(InputError, match=r"cannot all hold: far, the bounds of x\[0\]\."):
        Search(model, model.x)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": box().x}, "is not a variable of the model"),
        ({"variables": []}, "no decision variable"),
        ({"estimate": len}, "single Pyomo expression"),
        ({"method": "analytic"}, "Give one"),
        ({"simulate": lambda *_: [1, 2]}, "Give one number"),
    ],
)
def test_wrong_arguments(options, message):
    model = box()
    with pytest.raises(InputError, match=message):
        minimize(model, **{"variables": model.x, "simulate": lambda *_: 0, **options})
