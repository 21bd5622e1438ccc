import shutil

import pytest

import so_pyomo
from so_pyomo.fleet import Fleet, Interval
from tests.report.pages import ODD_REGIONS, ODD_ROAD, ODD_SIGNAL, run_fleet
from tests.simulators.sumo.builders import FLOWS, network, write_scenario

STUDY = """
scenarios = ["<b>/a.sumocfg"]
seeds = [1, 2]
options = {budget = 3, validate = 2}
grid = {method = ["metamodel", "polynomial"]}
"""


@pytest.fixture(scope="session")
def searched(tmp_path_factory):
    """A search that gains, with ids that a spreadsheet or a plotting library would misread. Not to be changed."""
    folder = tmp_path_factory.mktemp("report")
    net = network(node_attributes=(("A", f'type="traffic_light" tl="{ODD_SIGNAL}"'),)).replace("nA", ODD_ROAD)
    config = write_scenario(folder / "my scenario", net=net, demand=FLOWS.replace("nA", ODD_ROAD))
    so_pyomo.optimize(config, out=folder / "out", budget=5, validate=4, vary="splits,cycle,offsets", min_green=6)
    return folder / "out"


@pytest.fixture
def copied(searched, tmp_path):
    return shutil.copytree(searched, tmp_path / "copy")


@pytest.fixture(scope="session")
def studied(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_scenario(folder / "<b>")
    (folder / "my study.toml").write_text(STUDY)
    so_pyomo.run_study(folder / "my study.toml", out=folder / "out", workers=1)
    return folder / "out"


@pytest.fixture(scope="session")
def tuned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    minutes = [[5, 12], [10, 6]]
    day = [Interval([[1, 4], [0.5, 0.5]], minutes, hours=8), Interval([[1, 1], [3, 0.5]], minutes, hours=16)]
    Fleet(4, 0.7, list(ODD_REGIONS), day).save(folder / "fleet.toml")
    return run_fleet(folder, "tune", "--effort", "0.01")
