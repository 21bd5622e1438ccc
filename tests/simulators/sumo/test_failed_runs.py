"""Runs that SUMO does not finish properly, whatever its exit status."""

import shlex
import sys

import pytest

import so_pyomo
from so_pyomo.simulators.sumo.binary import find_tool
from tests.simulators.sumo.builders import logic, plain_sumo, write_scenario

# SUMO prints an error for a detector that does not exist, and runs on without it.
NO_SUCH_LOOP = logic(
    attributes='type="delay_based"', name="q", green='minDur="5" maxDur="40"', more='<param key="wA_0" value="gone"/>'
)


def test_errors_under_the_existing_plan_stop_the_search_with_sumos_words(tmp_path):
    config = write_scenario(tmp_path, additional=NO_SUCH_LOOP)
    assert plain_sumo(config, 1)
    with pytest.raises(so_pyomo.SimulationError, match=r"a\.sumocfg: SUMO printed errors .* Error: .*'gone'"):
        so_pyomo.optimize(config, budget=2, validate=0)


def test_errors_under_a_plan_fail_its_runs(tmp_path):
    (plan := tmp_path / "plan.add.xml").write_text(f"<additional>{NO_SUCH_LOOP}</additional>")
    with pytest.raises(so_pyomo.SimulationError, match=r"could be used\. SUMO printed errors: Error: .*'gone'"):
        so_pyomo.evaluate(write_scenario(tmp_path), plan, replications=1)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("name", ["KILL", "TERM"])
def test_a_sumo_that_was_killed_runs_again_on_resume(name, tmp_path, monkeypatch):
    """The signal reaches the real SUMO in the second run, which a long period keeps busy until then."""
    sumo, count = shlex.quote(str(find_tool("sumo"))), shlex.quote(str(tmp_path / "count"))
    (script := tmp_path / "sumo").write_text(
        f"""#!/bin/sh
[ "$2" = run.sumocfg ] && echo >> {count} && [ $(wc -l < {count}) = 2 ] && {{
    sed -i.old 's/<end value="[^"]*"/<end value="100000000"/' run.sumocfg
    (until [ -s switches.xml ]; do sleep 0.01; done; kill -{name} $$) &
}}
exec {sumo} "$@"
"""
    )
    script.chmod(0o755)
    monkeypatch.setenv("SUMO_BINARY", str(script))
    options = {"budget": 3, "validate": 0, "workers": 1, "out": tmp_path / "out", "resume": True, "report": False}
    config = write_scenario(tmp_path, options={"end": 100_000})
    assert list(so_pyomo.optimize(config, **options).runs.status == "ok") == [True, False, True]
    assert set(so_pyomo.optimize(config, **options).runs.status) == {"ok"}
    assert len((tmp_path / "count").read_text()) == 4
