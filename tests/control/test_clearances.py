"""The rules that shape a plan, and the audit of its lights, each against the other and against hand-worked cases."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.control.controllers.kinds import choose_controllers, retimed
from so_pyomo.control.program import Phase, Program
from so_pyomo.control.safety.audit import Audit, quickest_cycles


def program_of(text, conflicts, crossings=None):
    """`text` is like "30 Gr, 3 yr", and `conflicts` like "0-1 1-2". A link in no pair is unused."""
    phases = tuple(Phase(float(phase.split()[0]), phase.split()[1]) for phase in text.split(","))
    pairs = [tuple(map(int, pair.split("-"))) for pair in conflicts.split()]
    foes = {a: frozenset(b for pair in pairs if a in pair for b in pair if b != a) for pair in pairs for a in pair}
    return Program("A", phases, crossing_lengths_m=crossings or {}, conflicts=foes)


def signal_of(program, min_green_s=3):
    return choose_controllers({"A": program}, "", min_green_s=min_green_s, vary=("splits", "cycle"))["A"]


FREE_TURN = program_of("30 Grg, 3 yrg, 9 rrg, 30 rGg, 3 ryg, 9 rrg", "0-1 1-2")
UNUSED_LINK = program_of("30 Grr, 3 yrr, 9 rrG, 30 rGr, 3 ryr, 9 rrG", "0-1")
FLASHING = program_of("30 GrG, 3 yrG, 9 roG, 30 rGG, 3 ryG, 9 orG", "0-1")
BUS_GATE = program_of("30 Grrr, 3 yrrr, 9 rrGr, 30 rGrG, 3 ryry, 2 rrrr", "0-1 2-3")
NO_YELLOW = program_of("20 GGr, 6 rGr, 20 rGG, 6 rGr", "0-2")
WALK = program_of("8 GrrG, 14 Ggrr, 3 yyrr, 30 rrGr, 3 rryr", "0-2 1-2 1-3 2-3", {3: 12.0})
LEADING_WALK = program_of("30 Grr, 3 yrr, 7 rrG, 20 rGG, 9 rGr, 3 ryr", "0-1 0-2", {2: 6.0})
THREE_STAGES = program_of("30 Grr, 3 yrr, 25 rGr, 3 ryr, 20 rrG, 3 rry", "0-1 0-2 1-2")
ALL_YIELDING = program_of("30 grr, 3 yrr, 25 rgr, 3 ryr, 20 rrg, 3 rry", "0-1 0-2 1-2")
STAGE_BETWEEN = program_of("30 Grrr, 3 yrrr, 40 rrGr, 3 rryr, 30 rGrG, 3 ryry", "0-1 2-3")
WIDE_CROSSING = program_of("20 Grrr, 2 rrrr, 40 rrGr, 3 rryr, 30 rGrG, 3 ryry", "0-1 2-3", {0: 30.0})
CASES = {name: each for name, each in globals().items() if isinstance(each, Program)}


@pytest.mark.parametrize(
    ("name", "shortest_s"),
    [
        ("FREE_TURN", {0: 3, 3: 3}),
        ("UNUSED_LINK", {0: 3, 3: 3}),
        ("FLASHING", {0: 3, 3: 3}),
        ("BUS_GATE", {0: 3, 2: 9, 3: 3}),
        ("NO_YELLOW", {0: 3, 2: 3}),
        ("WALK", {0: 8, 3: 3}),
        ("LEADING_WALK", {0: 3, 2: 7, 3: 6}),
        ("THREE_STAGES", {0: 3, 2: 3, 4: 3}),
        ("ALL_YIELDING", {0: 3, 2: 3, 4: 3}),
        ("STAGE_BETWEEN", {0: 3, 2: 9, 4: 3}),  # 15 s less two yellows
        ("WIDE_CROSSING", {0: 20, 2: 24, 4: 3}),  # 28.04 s to cross, less 5 s
    ],
)
def test_what_varies_and_how_short_it_may_get(name, shortest_s):
    assert signal_of(CASES[name]).shortest_s == shortest_s


def test_without_a_network_links_that_are_never_green_together_conflict():
    assert signal_of(Program("A", FREE_TURN.phases)).shortest_s == {0: 3, 3: 3}


def new_hazards(existing, plan, min_green_s=3):
    return {(h.kind, h.seconds) for h in Audit(existing, min_green_s).hazards(quickest_cycles(plan)) if not h.inherited}


@settings(derandomize=True, deadline=None)
@given(st.sampled_from(list(CASES)), st.integers(0, 10**6), st.sampled_from([0, 5, 60]))
def test_every_plan_within_the_rules_passes_the_audit(name, seed, spare_s):
    signal = signal_of(CASES[name])
    greens, _ = signal.draw(signal.shortest_cycle_s + spare_s, np.random.default_rng(seed))
    assert new_hazards(CASES[name], retimed(CASES[name], signal.timing(greens.round().tolist(), 0))) == set()


@pytest.mark.parametrize(
    ("name", "plan", "found"),
    [
        ("FREE_TURN", "30 Grg, 3 yrg, 5 rrg, 30 rGg, 3 ryg, 9 rrg", {("clearance", 8)}),
        ("BUS_GATE", "30 Grrr, 3 yrrr, 5 rrGr, 30 rGrG, 3 ryry, 2 rrrr", {("clearance", 8)}),
        ("WALK", "8 GrrG, 9 Ggrr, 3 yyrr, 30 rrGr, 3 rryr", {("clearance", 12)}),
        ("WIDE_CROSSING", "20 Grrr, 2 rrrr, 12 rrGr, 3 rryr, 30 rGrG, 3 ryry", {("clearance", 17)}),
        ("THREE_STAGES", "30 Grr, 3 yrr, 2 rGr, 3 ryr, 20 rrG, 3 rry", {("green", 2)}),
        ("THREE_STAGES", "30 Grr, 2 yrr, 1 rrr, 25 rGr, 3 ryr, 20 rrG, 3 rry", {("yellow", 2)}),
        ("THREE_STAGES", "30 Grr, 3 yrr, 25 rGG, 3 ryy", {("conflict", 0)}),
        ("THREE_STAGES", "30 Grr, 20 rrG, 3 rry, 25 rGr, 3 ryr", {("yellow", 0), ("clearance", 0)}),
        ("THREE_STAGES", "30 Grr, 3 yrr, 20 rrG, 3 rry, 25 rGr, 3 ryr", set()),
    ],
)
def test_the_audit_finds_what_a_plan_cuts(name, plan, found):
    assert new_hazards(CASES[name], program_of(plan, "")) == found


def test_the_audit_points_out_what_the_existing_plan_lacks():
    hazards = Audit(NO_YELLOW, 5).hazards(quickest_cycles(NO_YELLOW))
    assert [(hazard.kind, hazard.seconds, hazard.inherited) for hazard in hazards] == [("yellow", 0, True)]
