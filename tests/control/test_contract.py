"""What every kind of controller must do."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.control.controllers.kinds import choose_controllers, controller_of, retimed
from so_pyomo.control.layout import lay_out
from so_pyomo.control.program import KINDS, Phase, Program
from so_pyomo.control.safety.audit import Audit, quickest_cycles
from so_pyomo.formulation.model import build_problem
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.solvers import Solver
from so_pyomo.traffic.demand import Traffic
from so_pyomo.traffic.objectives import Delay
from tests.formulation.corridor import corridor

EVERYTHING = ("splits", "cycle", "offsets", "detectors")
NETWORK = corridor(main=700, side=150)
PHASES = (Phase(27, "Gr", 6, 40), Phase(3, "yr"), Phase(27, "rG", 6, 40), Phase(3, "ry"))
FORCED_OFF = (
    replace(PHASES[0], earliest_end_s=25, latest_end_s=27),
    PHASES[1],
    replace(PHASES[2], latest_end_s=57),
    PHASES[3],
)
BY_NEXT = tuple(replace(PHASES[index], next=(following,)) for index, following in ((0, 2), (2, 3), (1, 1), (3, 0)))
NEMA = tuple(
    Phase(99, state, 6, most_s, number=number, passage_s=2, yellow_s=3.5, red_s=red_s)
    for number, state, most_s, red_s in (
        (2, "Gr", 25.3, 1.2),
        (4, "rG", 25, 1.5),
        (6, "Gr", 24.5, 2),
        (8, "rG", 25, 1.5),
    )
)
RINGS = {"ring1": "0,2,0,4", "ring2": "0,6,0,8", "barrier2Phases": "2,6", "total-cycle-length": "60"}
# The existing program's kind and phases, and --control, or "free" for --coordination free.
CASES = {
    **{name: (name, FORCED_OFF if name.startswith("coord") else PHASES, "keep") for name in KINDS},
    **{name: (name, NEMA, "keep") for name in ("NEMA", "coordinated NEMA")},
    "fixed-time by next": ("fixed-time", BY_NEXT, "keep"),
    "actuated by next": ("actuated", BY_NEXT, "keep"),
    "given detectors": ("fixed-time", BY_NEXT, "actuated"),
    "given delay-based control": ("fixed-time", PHASES, "delay-based"),
    "made fixed-time": ("coordinated actuated", FORCED_OFF, "fixed"),
    "NEMA on recall": ("coordinated NEMA", NEMA, "fixed"),
    "stages set free": ("coordinated actuated", FORCED_OFF, "free"),
    "NEMA set free": ("coordinated NEMA", NEMA, "free"),
}


@pytest.fixture(scope="module", params=CASES)
def subproblem(request):
    kind, phases, control = CASES[request.param]
    parameters = RINGS if phases is NEMA else {}
    programs = {name: Program(name, phases, kind=KINDS[kind], parameters=parameters) for name in NETWORK.movements_at}
    signals = choose_controllers(programs, "", vary=EVERYTHING, control=control, runs_free=control == "free")
    layout = lay_out(signals, NETWORK, "", vary=EVERYTHING)
    return Subproblem(build_problem(layout, [Traffic(NETWORK)], "delay", Delay(), 10.0), Solver())


def test_the_first_point_is_feasible_and_is_the_existing_program_if_it_claims_to_be(subproblem):
    problem = subproblem.problem
    assert subproblem.complete(problem.existing).feasible
    for name, timing in problem.plan(problem.existing).items():
        signal = problem.layout.signals[name]
        assert retimed(signal.program, timing) == signal.program or not signal.starts_as_it_is


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.integers(0, 10**6))
def test_a_rounded_draw_is_safe_keeps_its_logic_and_reads_back(subproblem, seed):
    problem = subproblem.problem
    point = subproblem.feasible_near(problem.draw(np.random.default_rng(seed))).point
    plan = problem.plan(point)
    assert problem.point(plan) == pytest.approx(point)
    for name, signal in problem.layout.tuned.items():
        old, new = signal.program, retimed(signal.program, plan[name])
        assert (new.kind.logic, new.order) == (signal.kind.logic, old.order)
        assert [(p.state, p.yellow_s, p.red_s) for p in new.phases] == [
            (p.state, p.yellow_s, p.red_s) for p in old.phases
        ]
        assert not Audit(old, 5.0).hazards(quickest_cycles(new))
        if new.kind.keeps_a_cycle:
            assert controller_of(new).cycle_s == pytest.approx(point[problem.cycles[name]])
        assert len({round(sum(step.seconds for step in ring), 6) for ring in controller_of(new).rings}) == 1


def test_the_greens_that_traffic_meets_fill_a_cycle(subproblem):
    subproblem.equations.load(subproblem.complete(subproblem.problem.existing).state)
    lights = subproblem.problem.lights["0"]
    for ring in lights.usual:
        assert sum(map(pyo.value, ring.shares)) == pytest.approx(1)
        assert min(map(pyo.value, ring.shares)) > 0
        assert lights.signal.shortest_cycle_s - 2 <= pyo.value(ring.length_s) <= 60 + 1e-6


def test_the_model_gives_the_busier_road_more_time(subproblem):
    start = subproblem.complete(subproblem.problem.existing)
    _, state = subproblem.minimize(start, 2, np.random.default_rng(0))
    subproblem.equations.load(subproblem.runnable(state[: len(start.point)]).state)
    for lights in subproblem.problem.lights.values():
        ring = lights.usual[0]
        main, side = (
            sum(pyo.value(s) for st, s in zip(ring.states, ring.shares, strict=True) if st == own)
            for own in ("Gr", "rG")
        )
        assert main > side
    subproblem.equations.load(start.state)
