import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo import InputError
from so_pyomo.control.controllers.kinds import choose_controllers
from so_pyomo.control.controllers.rounding import whole_seconds
from so_pyomo.control.program import ACTUATED, FIXED_TIME, Phase, Program

TWO_STAGES = (Phase(30, "Gr"), Phase(3, "yr"), Phase(2, "rr"), Phase(20, "rG"), Phase(3, "ry"))


def signal_of(phases, rules=None, **program):
    return choose_controllers({"A": Program("A", tuple(phases), **program)}, "city", **(rules or {}))["A"]


def test_only_greens_vary():
    signal = signal_of(TWO_STAGES)
    assert signal.shortest_s == {0: 5, 3: 5}
    assert signal.held_because == {1: "yellow", 2: "all-red", 4: "yellow"}


def test_a_phase_with_a_yellow_is_fixed_even_if_others_go():
    assert 1 not in signal_of([Phase(30, "Gg"), Phase(6, "yg"), Phase(9, "rG"), Phase(3, "ry")]).shortest_s


def test_min_dur_raises_the_minimum_and_equal_limits_fix_a_phase():
    signal = signal_of([Phase(30, "Grr", 11.5, 50), Phase(20, "rGr", 20, 20), Phase(20, "rrG", 2, 50)])
    assert signal.shortest_s == {0: 12, 2: 5}


def test_greens_whose_tenths_leave_no_room_are_kept_and_not_refused():
    tight = [Phase(12.5, "Gr", 12.5), Phase(3, "yr"), Phase(18, "rG", 18), Phase(3, "ry")]
    assert "at their minimums" in signal_of(tight).left_alone_because
    moved = signal_of(tight, {"vary": ["splits", "offsets"]})
    assert (moved.left_alone_because, moved.shortest_s, moved.cycle_s) == (None, {}, 36.5)
    with pytest.raises(InputError, match="Lower --min-green"):
        signal_of(tight, {"min_green_s": 13})


def test_a_short_overlap_is_a_transition_but_a_short_green_of_its_own_is_raised():
    phases = [Phase(30, "GGrr"), Phase(3, "yGrr"), Phase(2, "rGrr"), Phase(30, "rGGr"), Phase(3, "rrrG")]
    signal = signal_of(phases)
    assert signal.held_because[2] == "a short transition"
    assert signal.shortest_s[4] == 5


def test_a_repeated_state_is_one_green():
    signal = signal_of([Phase(3, "Gr")] * 4 + [Phase(3, "yr"), Phase(30, "rG"), Phase(3, "ry")], {"min_green_s": 15})
    assert (signal.shortest_s, signal.durations_s[:4]) == ({0: 15, 5: 15}, (12, 0, 0, 0))
    signal = signal_of(
        [Phase(9, "Gr"), Phase(3, "Gr"), Phase(3, "yr"), Phase(30, "rG"), Phase(3, "ry")], {"min_green_s": 15}
    )
    assert signal.shortest_s == {0: 12, 3: 15}


def test_walkers_keep_their_green_and_their_clearance():
    phases = [Phase(30, "GrGr"), Phase(5, "Grrr"), Phase(3, "yrrr"), Phase(9, "rGrG"), Phase(6, "rGrr")]
    signal = signal_of(phases, crossing_lengths_m={2: 18.0, 3: 18.0})
    assert signal.shortest_s == {0: 17, 3: 9}  # 18 m take 16.8 s
    assert signal_of(phases, crossing_lengths_m={2: 18.0}, walking_speed_m_s=0.9).shortest_s[0] == 20
    assert signal.held_because[1] == signal.held_because[4] == "pedestrian clearance"


def test_an_actuated_signal_varies_its_maximum_greens():
    phases = [Phase(30, "Gr", 5, 50), Phase(3, "yr"), Phase(20, "rG"), Phase(3, "ry")]
    signal = signal_of(phases, kind=ACTUATED)
    assert (signal.kind, signal.durations_s[0], list(signal.shortest_s)) == (ACTUATED, 50, [0])
    fixed = signal_of(phases, {"control": "fixed"}, kind=ACTUATED)
    assert (fixed.kind, fixed.durations_s[0], list(fixed.shortest_s)) == (FIXED_TIME, 30, [0, 2])


def test_minimum_greens_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match=r"city: at signal 'A'.* 60 s, but the cycle is 58 s"):
        signal_of(TWO_STAGES, {"min_green_s": 26})


def test_an_unknown_signal_is_refused():
    with pytest.raises(InputError, match=r"no signal 'Aa'\. Did you mean 'A'"):
        signal_of(TWO_STAGES, {"chosen": ["Aa"]})


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(1, 20), st.floats(0, 60)), min_size=1, max_size=6),
    st.integers(0, 100),
    st.sampled_from([0, 0.5, 0.3]),
)
def test_rounding_keeps_the_cycle_and_the_minimums(greens, spare, fraction):
    shortest, extra = np.array(greens, dtype=float).T
    available = shortest.sum() + spare + fraction
    rounded = whole_seconds(shortest + extra, shortest, available)
    assert rounded.sum() == pytest.approx(available)
    assert (rounded >= shortest).all()
    assert (rounded[1:] == rounded[1:].round()).all()
    assert whole_seconds(rounded, shortest, available) == pytest.approx(rounded)
