import io

import pyomo.environ as pyo
import pytest

import so_pyomo
from tests.simulators.command import toy


def test_the_solution_is_the_best_of_all_whole_greens():
    model = so_pyomo.build_model(toy.FOLDER, signals="mill")
    solution = so_pyomo.solve_model(model)
    assert solution.ok and f"mill,0,{model.green['mill', 0].value:g},Gr" in solution.plan_text

    def objective(green_s):
        for phase, seconds in ((0, green_s), (2, 72 - green_s)):
            model.green["mill", phase], model.split["mill", phase] = seconds, seconds / 80
        return pyo.value(model.objective)

    assert solution.objective == pytest.approx(min(map(objective, range(5, 68))), rel=1e-3)


@pytest.mark.parametrize("traffic_model", ["delay", "compact", "full"])
def test_edit_solve_and_edit_again(traffic_model):
    model = so_pyomo.build_model(toy.FOLDER, traffic_model=traffic_model)
    free = so_pyomo.solve_model(model)
    so_pyomo.edit_model(model, lambda m: m.green["mill", 2].setlb(29.2))
    held = so_pyomo.solve_model(model)
    assert held.timings.duration_after_s[2] == 30 and held.objective > free.objective
    model.clash = pyo.Constraint(expr=model.green["mill", 0] >= 60)
    assert not so_pyomo.solve_model(model).ok
    assert model.green["mill", 2].value == 30
    model.clash.deactivate()
    assert so_pyomo.solve_model(model).objective == pytest.approx(held.objective)


def test_it_is_an_ordinary_pyomo_model():
    pytest.importorskip("pyomo_pounce")
    model = so_pyomo.build_model(toy.FOLDER, traffic_model="compact")
    model.cycle_time.pprint(printed := io.StringIO())
    assert "green[mill,0] + green[mill,2]" in printed.getvalue()
    copy = model.clone()
    pyo.assert_optimal_termination(pyo.SolverFactory("ipopt-embedded").solve(copy))
    assert so_pyomo.solve_model(model, solver="pounce").objective == pytest.approx(copy.objective(), rel=0.01)
    assert so_pyomo.solve_model(copy).objective == pytest.approx(model.objective())
