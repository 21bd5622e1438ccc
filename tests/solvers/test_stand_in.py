"""Scripts written for the `ipopt` executable. Where one is on PATH, it must pass the same tests."""

import gc
import re
import shutil
from itertools import pairwise
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from pyomo.opt import check_available_solvers

import so_pyomo.solvers  # noqa: F401
from so_pyomo.errors import InputError
from tests.solvers.problems import OPTIMA, build, hs71, point

needs_ipopt = pytest.mark.skipif(not shutil.which("ipopt"), reason="no ipopt executable is on PATH")
EMBEDDED = "ipopt-embedded"


@pytest.fixture(params=[EMBEDDED, pytest.param("ipopt", marks=needs_ipopt)])
def name(request):
    return request.param


@pytest.fixture
def solver(name):
    return pyo.SolverFactory(name)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # the executable's threads only spin


def iterations(solver, model, **keywords):
    solver.solve(model, logfile="count.log", **keywords)
    return int(re.search(r"Number of Iterations\.*: *(\d+)", Path("count.log").read_text())[1])


def with_suffixes(model):
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    for bound in "LU":
        model.add_component(f"ipopt_z{bound}_out", pyo.Suffix(direction=pyo.Suffix.IMPORT))
        model.add_component(f"ipopt_z{bound}_in", pyo.Suffix(direction=pyo.Suffix.EXPORT))
    return model


def maximised(model):
    model.cost.set_value(-model.cost.expr)
    model.cost.sense = pyo.maximize
    return model


def test_a_script_with_every_common_keyword(name, capsys):
    model, keywords = hs71(), {"solver_io": "nl", "executable": shutil.which("ipopt") or "/opt/ipopt"}
    with pyo.SolverFactory(name, options={"tol": 1e-9}, **keywords) as solver:
        assert solver and solver.available() and solver.license_is_valid() and check_available_solvers(name)
        assert solver.version()[:2] == (3, 14) and len(solver.version()) == 4
        assert solver.has_capability("quadratic_objective") and not solver.has_capability("integer")
        results = solver.solve(
            model,
            options={"halt_on_ampl_error": "yes"},
            tee=True,
            keepfiles=True,
            logfile="run.log",
            timelimit=60,
            symbolic_solver_labels=True,
            suffixes=["dual"],
            report_timing=True,
        )
    printed = capsys.readouterr().out
    assert "EXIT: Optimal" in printed and "EXIT: Optimal" in Path("run.log").read_text()
    assert "Solver log file: 'run.log'" in printed and "seconds required for solver" in printed
    assert model.cost() == pytest.approx(OPTIMA[hs71]) and results.solver.time > 0
    assert len(results.solution) == 0
    model.solutions.store_to(results)
    assert results.solution(0).variable["x[1]"]["Value"] == model.x[1].value


def test_linear_solvers(solver):
    assert solver.has_linear_solver("mumps") and not solver.has_linear_solver("ma97")
    gc.collect()  # freeing that IPOPT would crash


def test_nothing_is_printed_without_tee_and_the_output_file_is_written_each_time(solver, capfd):
    for limit in (1, 2, 1):
        solver.solve(hs71(), options={"output_file": "out.txt", "max_iter": limit}, load_solutions=False)
        assert f"Number of Iterations....: {limit}" in Path("out.txt").read_text()
        Path("out.txt").unlink()
    solver.solve(hs71(), options={"print_level": 5})
    assert capfd.readouterr() == ("", "")


def test_which_option_counts(solver):
    solver.set_options("max_iter=1 mu_strategy=monotone")
    assert iterations(solver, hs71(), options={"max_iter": 2}) == 2
    assert iterations(solver, hs71(), options={"max_iter": 2}, options_string="max_iter=3") == 3
    assert iterations(solver, hs71()) == 1
    for limit in (4, 5):
        Path("ipopt.opt").write_text(f"# a comment\nmax_iter {limit}  # another\n")
        assert iterations(solver, hs71()) == limit
    assert iterations(solver, hs71(), options={"OF_max_iter": 2}) == 2
    Path("mine.opt").write_text("max_iter 3")
    assert iterations(solver, hs71(), options={"option_file_name": "mine.opt"}) == 3
    with pytest.raises(ValueError, match="option_file_name"):
        solver.solve(hs71(), options={"option_file_name": "mine.opt", "OF_tol": 1})


def test_an_unknown_option_is_an_application_error(solver):
    with pytest.raises(ApplicationError):
        solver.solve(hs71(), options={"tolerance": 1})


def infeasible():
    return build([1, 1], lambda a, b: a + b, lambda a, b: [a**2 + b**2 <= 1, a + b >= 3])


def overdetermined():
    return build([1], lambda a: a, lambda a: [a**2 == 1, a**3 == 2])


def slow():
    """The CPU's clock ticks only every few milliseconds, so this takes many of those."""
    return build([-1.2] * 2000, lambda *x: sum(100 * (b - a**2) ** 2 + (1 - a) ** 2 for a, b in pairwise(x)))


LOOSE = dict.fromkeys(["tol", "constr_viol_tol", "dual_inf_tol", "compl_inf_tol"], 1e3)
NEVER_RESTORED = {"start_with_resto": "yes", "required_infeasibility_reduction": 0, "tol": 1e-3}
FAILED = ("error", "internalSolverError")
ENDINGS = {
    "Optimal Solution Found": (hs71, LOOSE, "ok", "optimal", 0),
    "Solved To Acceptable Level": (hs71, {"tol": 1e-30, "acceptable_iter": 1}, "ok", "optimal", 1),
    "locally infeasible point": (infeasible, {}, "warning", "infeasible", 200),
    "Iterates diverging": (lambda: build([1], lambda a: -(a**2)), {}, "warning", "unbounded", 300),
    "Maximum Number of Iterations": (hs71, {"maxit": 2}, "warning", "maxIterations", 400),
    "Maximum CPU Time": (slow, {"max_cpu_time": 1e-9}, "warning", "maxIterations", 401),
    "Maximum Wallclock Time": (hs71, {"max_wall_time": 1e-9}, "warning", "maxIterations", 402),
    "becomes Too Small": (hs71, {"tol": 1e-30, "acceptable_iter": 0}, *FAILED, 500),
    "Restoration Phase Failed": (hs71, NEVER_RESTORED, *FAILED, 501),
    "step computation": (lambda: build([1], lambda a: a - a**4), {"max_hessian_perturbation": 1e-10}, *FAILED, 502),
    "Invalid number": (lambda: build([-1], pyo.log), {}, *FAILED, 550),
    "Too few degrees of freedom": (overdetermined, {}, "warning", "other", None),
}


@pytest.mark.parametrize("words", ENDINGS)
def test_each_ending(solver, words):
    problem, options, status, condition, number = ENDINGS[words]
    results = solver.solve(problem(), options=options, load_solutions=False)
    assert (str(results.solver.status), str(results.solver.termination_condition)) == (status, condition)
    assert words in results.solver.message and getattr(results.solver, "id", None) == number
    assert len(results.solution) == (condition in ("optimal", "infeasible", "maxIterations"))


def test_the_last_point_is_loaded_with_a_warning(solver, caplog):
    solver.solve(model := infeasible())
    assert point(model) == pytest.approx([0.5**0.5] * 2, abs=1e-5) and "warning status" in caplog.text


def test_a_failure_cannot_be_loaded(solver):
    with pytest.raises(ValueError):
        solver.solve(build([-1], pyo.log))


def test_a_block_is_solved_by_itself_and_other_variables_go_stale(solver):
    model = build([5], lambda a: a**2)
    model.part = pyo.Block()
    model.part.y = pyo.Var()
    model.part.cost = pyo.Objective(expr=(model.part.y - 2) ** 2)
    solver.solve(model.part)
    assert point(model) == pytest.approx([5, 2]) and model.x[0].stale and not model.part.y.stale


def scaled(model):
    model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.scaling_factor[model.cost] = 20
    model.scaling_factor[model.rules[1]] = 0.01
    model.scaling_factor.set_value(model.x, 0.5, expand=False)
    model.scaling_factor[model.x[1]] = 30
    return model


USER_SCALING = {"nlp_scaling_method": "user-scaling"}


def test_scaling_factors_take_the_steps_of_a_model_scaled_by_hand(solver):
    by_hand = pyo.TransformationFactory("core.scale_model").create_using(scaled(hs71()))
    by_hand.del_component("scaling_factor")
    model, unasked, options = scaled(hs71()), scaled(hs71()), {"max_iter": 2}
    solver.solve(by_hand, options=options | {"nlp_scaling_method": "none"})
    solver.solve(model, options=options | USER_SCALING)
    solver.solve(unasked, options=options)
    expected = [x / factor for x, factor in zip(point(by_hand), [0.5, 30, 0.5, 0.5], strict=True)]
    assert point(model) == pytest.approx(expected, abs=1e-5)
    assert point(unasked) != pytest.approx(expected, abs=1e-2)


def test_scaling_leaves_the_answer_and_its_multipliers_in_the_models_units(solver):
    model = build([3, 3], lambda a, b: a**2 + b**2, lambda a, b: [a >= 2], [(None, None), (1.5, None)])
    solver.solve(with_suffixes(scaled(model)), options=USER_SCALING)
    assert point(model) == pytest.approx([2, 1.5], abs=1e-6)
    assert [model.dual[model.rules[1]], model.ipopt_zL_out[model.x[1]]] == pytest.approx([4, 3], abs=1e-5)


WARM = {"warm_start_init_point": "yes", "warm_start_bound_push": 1e-9, "warm_start_mult_bound_push": 1e-9}


@pytest.mark.parametrize("change", [lambda model: model, maximised, scaled], ids=["plain", "maximised", "scaled"])
def test_the_final_multipliers_are_a_start_that_needs_hardly_a_step(name, change):
    if name == "ipopt" and change is scaled:
        pytest.skip("the executable multiplies a bound's multiplier by its variable's factor, where it should divide")
    model, options = with_suffixes(change(hs71())), WARM | USER_SCALING | {"mu_init": 1e-9}
    model.x[1].setub(4.5)  # so that both kinds of bound bind
    pyo.SolverFactory(name).solve(model)
    bare = model.clone()
    bare.dual.clear()
    model.ipopt_zL_in.update(model.ipopt_zL_out)
    model.ipopt_zU_in.update(model.ipopt_zU_out)
    given = dict(zip(model.rules, map(model.dual.get, model.rules.values()), strict=True))
    unmoved = model.clone()
    pyo.SolverFactory(name).solve(unmoved, options=options | {"max_iter": 0})
    assert {key: unmoved.dual[rule] for key, rule in unmoved.rules.items()} == pytest.approx(given)
    assert unmoved.ipopt_zU_out[unmoved.x[1]] == pytest.approx(model.ipopt_zU_out[model.x[1]])
    steps = [iterations(pyo.SolverFactory(name), each, options=options) for each in (model, bare)]
    assert steps[0] <= 2 and steps[0] < steps[1]


@needs_ipopt
@pytest.mark.parametrize("problem", [*OPTIMA, lambda: maximised(hs71()), lambda: scaled(hs71())])
def test_the_same_iterations_answer_and_multipliers_as_the_executable(problem):
    found = []
    for name in (EMBEDDED, "ipopt"):
        model = with_suffixes(problem())
        steps = iterations(
            pyo.SolverFactory(name), model, options=USER_SCALING if hasattr(model, "scaling_factor") else {}
        )
        bounds = [suffix.get(x, 0) for suffix in (model.ipopt_zL_out, model.ipopt_zU_out) for x in model.x.values()]
        found.append([steps, *point(model), *map(model.dual.get, model.rules.values()), *bounds])
    assert found[0] == pytest.approx(found[1], abs=1e-6)


def test_uno_passes_over_ipopts_scaling():
    pyo.SolverFactory("uno-embedded").solve(model := scaled(hs71()), options=USER_SCALING)
    assert model.cost() == pytest.approx(OPTIMA[hs71])


def test_bad_input_gets_its_cure():
    solver, model = pyo.SolverFactory(EMBEDDED), scaled(hs71())
    with pytest.raises(TypeError, match="Did you mean 'logfile'"):
        solver.solve(model, log_file="run.log")
    with pytest.raises(InputError, match="Choose another logfile"):
        solver.solve(model, logfile="missing/run.log")
    with pytest.raises(RuntimeError, match="create_instance"):
        solver.solve(pyo.AbstractModel())
    model.scaling_factor[model.x[2]] = 0
    with pytest.raises(InputError, match=r"'x\[2\]' is 0. Make it a positive"):
        solver.solve(model, options=USER_SCALING)
    Path("ipopt.opt").write_text("max_iter")
    with pytest.raises(InputError, match=r"ipopt\.opt: an option has no value"):
        solver.solve(model)
