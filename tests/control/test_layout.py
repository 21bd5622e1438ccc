import pytest

from so_pyomo import InputError
from so_pyomo.control.controllers.kinds import choose_controllers
from so_pyomo.control.layout import lay_out
from so_pyomo.control.program import Phase, Program
from tests.formulation.corridor import EVERYTHING, corridor, layout_of


def groups(layout):
    return sorted(sorted(group) for group in layout.groups)


def test_close_signals_share_a_cycle_and_a_far_one_has_its_own():
    layout = layout_of(corridor((15, 20, 400)), EVERYTHING)
    assert groups(layout) == [["0", "1", "2"], ["3"]]
    assert [name for name in "0123" if layout.offset_varies(name)] == ["0", "2"]


def test_named_groups_are_kept_whole_and_apart():
    layout = layout_of(corridor((15, 20, 400)), EVERYTHING, named_groups=[["2", "3"]])
    assert groups(layout) == [["0", "1"], ["2", "3"]]


def test_without_a_varying_cycle_only_equal_cycles_run_in_step():
    network = corridor((15, 20))
    assert groups(layout_of(network, ("splits", "offsets"), greens_s={"2": 40})) == [["0", "1"], ["2"]]
    with pytest.raises(InputError, match="cycles of the group 1, 2 differ"):
        layout_of(network, ("offsets",), greens_s={"2": 40}, named_groups=[["1", "2"]])


def test_the_default_range_takes_in_a_long_existing_cycle():
    assert layout_of(corridor(), EVERYTHING, greens_s={"1": 67}).cycle_ranges_s["0"] == (30, 140)
    assert layout_of(corridor(), EVERYTHING, min_cycle_s=50, max_cycle_s=70).cycle_ranges_s["1"] == (50, 70)


def test_a_longest_cycle_below_the_minimum_greens_is_refused():
    with pytest.raises(InputError, match="needs a cycle of 16 s or more"):
        layout_of(corridor(), EVERYTHING, max_cycle_s=15)


def test_a_signal_that_would_jam_at_its_neighbours_cycle_keeps_its_own():
    network = corridor(side=500)
    pinned = (Phase(27, "Gr"), Phase(3, "yr"), Phase(20, "rG", 20, 20), Phase(3, "ry"))

    def groups_beside(green_s):
        free = (Phase(green_s, "Gr"), Phase(3, "yr"), Phase(green_s, "rG"), Phase(3, "ry"))
        signals = choose_controllers({"0": Program("0", pinned), "1": Program("1", free)}, "", vary=EVERYTHING)
        return groups(lay_out(signals, network, "", vary=EVERYTHING))

    assert groups_beside(30) == [["0", "1"]]
    assert groups_beside(51) == [["0"], ["1"]]
