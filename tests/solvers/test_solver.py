"""One contract for every solver, and the checks on choosing one."""

import os
import shutil
import sys

import pyomo.environ as pyo
import pytest
from pyomo.common import Executable

from so_pyomo.cli.solvers import solvers
from so_pyomo.errors import InputError
from so_pyomo.solvers import Solver
from so_pyomo.solvers.backends import BACKENDS
from tests.solvers.problems import OPTIMA, build, hs1, hs71, point, tandem

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses a shell script as the executable")


@pytest.fixture(scope="module", params=[*BACKENDS, "pounce"])
def solver(request):
    return Solver(request.param)


@pytest.fixture(autouse=True)
def silence(capfd, caplog):
    yield
    assert capfd.readouterr() == ("", "")
    assert not caplog.get_records("call")


@pytest.mark.parametrize("problem", OPTIMA)
def test_published_optima(solver, problem):
    model = problem()
    report = solver.solve(model)
    assert (report.ok, report.status) == (True, "optimal")
    assert report.objective == pytest.approx(OPTIMA[problem], abs=1e-5)
    assert pyo.value(model.cost) == pytest.approx(report.objective)
    assert report.violation < 1e-5 and report.iterations > 0


def test_alternating_between_optimising_and_evaluating(solver):
    model, reference = tandem(), Solver("pounce")
    for demand in (1.0, 2.0):
        model.demand = demand
        expected = reference.solve(model.clone()).objective
        assert solver.solve(model).objective == pytest.approx(expected, abs=1e-5)

        model.rate.fix(1.5)  # the budget stays active, with no free variable
        flow = demand
        for _ in model.rate:
            flow *= 1 - (flow / 1.5) ** 3 / sum((flow / 1.5) ** n for n in range(4))
        assert solver.solve(model).objective == pytest.approx(flow, abs=1e-5)
        assert model.budget.active

        model.rate.fix(6, skip_validation=True)  # outside its bounds, too
        assert solver.solve(model).status == "infeasible"
        model.budget.deactivate()
        assert solver.solve(model).ok
        assert model.rate[0].bounds == (0.5, 5)
        model.budget.activate()
        model.rate.unfix()
        model.rate.set_values(dict.fromkeys(model.rate, 1.5))


@pytest.mark.parametrize(
    "failing",
    [
        lambda: build([1, 1], lambda a, b: a + b, lambda a, b: [a**2 + b**2 <= 1, a + b >= 3]),
        lambda: build([-1], lambda a: pyo.log(a) ** 2),
        lambda: build([1], lambda a: a, lambda a: [pyo.sqrt(-1 - a**2) >= 0]),
        lambda: build([1], lambda a: a**2, bounds=[(2, 0)]),
    ],
    ids=["infeasible", "undefined objective", "undefined constraint", "crossed bounds"],
)
def test_a_failed_solve_changes_nothing(solver, failing):
    model = failing()
    before = point(model)
    report = solver.solve(model)
    assert not report.ok and report.status != "optimal"
    assert point(model) == before


def test_no_objective_no_start_and_unused_variables(solver):
    model = build([None, None, 7], lambda a, b, c: b + c, lambda a, b, c: [pyo.exp(a) == 2])
    model.cost.deactivate()
    assert solver.solve(model).ok
    assert point(model) == [pytest.approx(0.693147, abs=1e-5), None, 7]


def test_everything_fixed(solver):
    model = build([2], lambda a: a**2, lambda a: [a <= 3])
    model.x.fix()
    assert solver.solve(model).objective == 4
    model.x.fix(3.5)
    report = solver.solve(model)
    assert (report.ok, report.violation) == (False, pytest.approx(0.5 / 3))


@pytest.mark.parametrize("name", ["ipopt-embedded", "pounce"])
def test_options_arrive_as_text(name):
    report = Solver(name, {"max_iter": "2", "tol": "1e-9"}).solve(hs71())
    assert (report.ok, report.status, report.iterations) == (False, "maxIterations", 2)


@pytest.mark.parametrize("name", ["ipopt-embedded", "pounce"])
def test_convergence_is_not_believed_while_constraints_are_broken(name):
    loose = dict.fromkeys(["tol", "constr_viol_tol", "dual_inf_tol", "compl_inf_tol"], 1e3)
    model, solver = hs71(), Solver(name)
    solver.options = loose
    report = solver.solve(model)
    assert not report.ok and report.violation > 0.01
    assert point(model) == point(hs71())


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("ipopt-embeded", {}, "Did you mean 'ipopt-embedded'"),
        ("highs", {}, "Choose an NLP solver"),
        ("ipopt-embedded", {"max_iter": 5, "tolerance": 1}, r"option tolerance=1 \("),
        ("ipopt-embedded", {"tol": "-1"}, "option tol=-1"),
        ("ipopt-embedded", {"tol": "tight"}, "option tol=tight"),
        ("ipopt-embedded", {"linear_solver": "pardiso"}, "option linear_solver=pardiso"),
        ("sleqp-embedded", {"tolerence": 1}, "option tolerence=1"),
        ("pounce", {"tolerence": 1}, "option tolerence=1"),
    ],
)
def test_refused_at_once(name, options, message):
    with pytest.raises(InputError, match=message):
        Solver(name, options)


@pytest.fixture
def idaes_folder(tmp_path, monkeypatch):
    folders = [folder for folder in os.get_exec_path() if not shutil.which("ipopt", path=folder)]
    monkeypatch.setenv("PATH", os.pathsep.join(folders))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("IDAES_DATA", raising=False)
    (tmp_path / ".idaes" / "bin").mkdir(parents=True)
    Executable("ipopt").rehash()  # Pyomo remembers where it found one
    if Executable("ipopt"):
        pytest.skip("Pyomo has an ipopt in a folder of its own")
    yield tmp_path / ".idaes" / "bin"
    monkeypatch.undo()
    Executable("ipopt").rehash()


@posix_only
def test_missing_ipopt_says_how_to_get_it(idaes_folder):
    with pytest.raises(InputError, match=r"conda install.*ipopt-embedded, needs nothing"):
        Solver("ipopt")


@posix_only
def test_ipopt_is_found_in_the_idaes_folder_and_its_crash_is_a_failed_solve(idaes_folder):
    pounce = shutil.which("pounce", path=os.path.dirname(sys.executable))
    executable = idaes_folder / "ipopt"
    executable.write_text(f'#!/bin/sh\nexec "{pounce}" "$@"\n')
    executable.chmod(0o755)
    solver = Solver("ipopt")
    assert solver.solve(hs71()).objective == pytest.approx(OPTIMA[hs71])
    executable.write_text("#!/bin/sh\nexit 139\n")
    assert solver.solve(hs71()).status == "error"


def test_the_command_lists_what_works(capfd):
    solvers()
    rows = [line.split()[:2] for line in capfd.readouterr().out.splitlines()]
    assert all([name, "yes"] in rows for name in [*BACKENDS, "pounce"])


@pytest.mark.parametrize(("name", "option"), [("uno-embedded", "max_iterations"), ("sleqp-embedded", "max_iter")])
def test_stopping_at_a_limit_is_not_convergence_even_when_feasible(name, option):
    assert Solver(name, {option: 2}).solve(hs1()).status == "maxIterations"
