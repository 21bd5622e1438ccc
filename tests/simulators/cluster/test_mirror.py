from urllib.parse import quote

import pytest

from so_pyomo.simulators.cluster.mirror import mirrored, pack_files, unpack_files
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.simulators.sumo.builders import network, write_scenario


@pytest.mark.parametrize("spell", [str, lambda path: quote(str(path)), lambda path: f"../{path.parent.name}/b.net.xml"])
def test_a_copy_reads_only_copies(tmp_path, spell):
    net = tmp_path / "straße netz" / "b.net.xml"
    config = write_scenario(tmp_path / "city", files={net: network()}, options={"net-file": spell(net)})
    original, root = read_scenario(config), tmp_path / "worker"
    unpack_files(pack_files(original.files), root)
    copy = read_scenario(mirrored(config, root))
    assert all(file.is_relative_to(root) for file in copy.files)
    assert list(copy.fingerprints) == list(original.fingerprints)
    assert copy.programs == original.programs
