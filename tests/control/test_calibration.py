import pytest

from so_pyomo.control.calibration import with_measured_saturation
from tests.formulation.corridor import corridor, layout_of


def test_only_a_lane_that_served_more_than_its_capacity_is_raised():
    network = corridor(main=1000, side=200)  # 27 s of green in 60 serve 810 veh/h
    programs = {name: signal.program for name, signal in layout_of(network).signals.items()}
    lanes = with_measured_saturation(network, programs, {"m0": 700, "m1": 900, "in0": 200}).lane
    assert lanes["m0"].saturation_veh_h == lanes["in0"].saturation_veh_h == 1800
    assert lanes["m1"].saturation_veh_h == pytest.approx(2000)
