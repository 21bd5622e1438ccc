"""The imported traffic: its mean, its peak, and that no plan changes it."""

import subprocess
from collections import Counter
from itertools import pairwise
from xml.etree import ElementTree

import pytest
import sumolib
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from so_pyomo import InputError
from so_pyomo.formats.synchro import demand
from so_pyomo.formats.synchro.importing import peak_hour_factors
from so_pyomo.formats.synchro.model import Model
from so_pyomo.formats.synchro.network import NetworkDraft
from so_pyomo.simulators.sumo.binary import find_tool
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.run.launch import run_sumo
from tests.formats.synchro.example import EXAMPLE, edited, imported

MOVEMENTS = list(Model(EXAMPLE).demands_veh_h)
COUNTED = [each for each in MOVEMENTS if each.count_veh_h]


def with_cells(folder, **records):
    """Each record has a value by movement."""
    changes = {}
    for record, values in records.items():
        for movement, value in values.items():
            changes.setdefault(f"Lanes, {record}, {movement.node}", {})[movement.name] = value
    return edited(folder, changes)


def vehicles(scenario, seed, *more):
    """What plain sumo says of each vehicle, once all have arrived."""
    output = scenario.with_name("vehicles.xml")
    options = ["--vehroute-output", output, "--vehroute-output.intended-depart", "--vehroute-output.speedfactor"]
    command = [find_tool("sumo"), "-c", scenario, "--seed", str(seed), "--end", "-1", *options, *more]
    assert "sorted" not in subprocess.run(command, check=True, capture_output=True, text=True).stderr
    found = sumolib.xml.parse(str(output), "vehicle")
    return {each.id: (float(each.depart), each.type, each.speedFactor, each.route[0].edges) for each in found}


@settings(max_examples=25, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data(), minutes=st.sampled_from([1, 7.5, 60, 1440]), most_draws=st.sampled_from([300, 50_000]))
def test_the_flows_make_every_count_and_its_peak_however_unbalanced(tmp_path, monkeypatch, data, minutes, most_draws):
    monkeypatch.setattr(demand, "MOST_DRAWS", most_draws)
    volumes, factors, heavy = (
        {each: data.draw(values) for each in COUNTED}
        for values in (st.integers(0, 400), st.sampled_from([0.25, 0.6, 0.92, 1]), st.integers(0, 100))
    )
    model = Model(with_cells(tmp_path, Volume=volumes, PHF=factors, HeavyVehicles=heavy))
    network = NetworkDraft(model.streets, [])
    routes = demand.CountedRoutes(model.streets, model.demands_veh_h, peak_hour_factors(model))
    flows = routes.root(network, 60 * minutes, model.vehicle_lengths_m).findall("flow")
    quarters = [Counter() for _ in range(4)]
    for flow in flows:
        for place, rates in enumerate(quarters):
            if float(flow.get("begin")) < 15 * minutes * (place + 0.5) < float(flow.get("end")):
                for turn in pairwise(flow[0].get("edges").split()):
                    rates[turn] += 3600 * float(flow.get("period")[4:-1])
    for each in (each for each in COUNTED if each.node in routes.counted):
        rates = [own[network.edges[each.approach][-1].id, network.edges[each.exit][0].id] for own in quarters]
        assert sum(rates) / 4 == pytest.approx(volumes[each], abs=0.1)
        assert rates[1] == max(rates) == pytest.approx(volumes[each] / factors[each], abs=1.6)
    begins_s = [float(flow.get("begin")) for flow in flows]
    assert begins_s == sorted(begins_s)


def test_sumo_runs_the_peak_and_the_check_holds_the_mean_against_the_counts(tmp_path):
    own = [each for each in COUNTED if each.node == "3"]
    path = with_cells(tmp_path, Volume=dict.fromkeys(own, 150), PHF=dict.fromkeys(own, 0.4))
    result = imported(path, tmp_path / "out", nodes="3", minutes=60)
    quarters = Counter(depart_s // 900 for depart_s, *_ in vehicles(result.scenario, 1).values())
    assert quarters.total() == pytest.approx(900, rel=0.1)
    assert 4 * quarters[1] == pytest.approx(900 / 0.4, rel=0.1)
    assert result.counts.simulated_veh_h.sum() == pytest.approx(900, rel=0.07)


@pytest.mark.parametrize(
    ("cell", "default", "factor"),
    [("0.8", "", 0.8), ("80%", "", 0.8), ("80", "", 0.8), ("0,8", "", 0.8), ("1", 0.9, 1), ("", "", 1), ("", 0.9, 0.9)],
)
def test_a_peak_hour_factor_may_be_a_percentage_or_blank(tmp_path, cell, default, factor):
    model = Model(edited(tmp_path, {"Lanes, PHF, 1": {"EBT": cell}, "Network, PHF": {"DATA": default}}))
    assert {str(each): value for each, value in peak_hour_factors(model).items()}["1 EBT"] == factor
    assert any("PHF" in note for note in model.notes.lines()) == (cell == "80")


@pytest.mark.parametrize("cell", ["0", "0.2", "1.05", "20%", "120", "0.9%", "-0.9", "#DIV/0!", "high"])
def test_a_peak_hour_factor_that_cannot_be_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match=r"row \d+: \[Lanes\] PHF at node 1, column EBT: "):
        imported(edited(tmp_path, {"Lanes, PHF, 1": {"EBT": cell}}), tmp_path / "out")


def test_one_seed_gives_both_plans_the_same_traffic(tmp_path):
    path = with_cells(tmp_path, PHF=dict.fromkeys(COUNTED, 0.8), Volume={COUNTED[4]: 700})
    scenario = imported(path, tmp_path / "out", minutes=5).scenario
    plan, additional = tmp_path / "plan.add.xml", ElementTree.Element("additional")
    for logic in ElementTree.parse(scenario.with_name("synchro.net.xml")).iter("tlLogic"):
        logic.attrib |= {"programID": "other", "offset": str(float(logic.get("offset")) + 17 * int(logic.get("id")))}
        additional.append(logic)
    ElementTree.ElementTree(additional).write(plan)
    before = vehicles(scenario, 1)
    assert len(before) > 200
    assert vehicles(scenario, 1, "-a", plan) == before != vehicles(scenario, 2)
    for each in ({}, plan):
        with run_sumo(read_scenario(scenario), each, 1) as run:
            ours = {trip.id: " ".join(trip.edges) for trip in run.trips() if trip.edges}
        assert len(ours) > 200
        assert ours.items() <= {name: edges for name, (*_, edges) in before.items()}.items()
