import runpy
import sys

import numba
import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set the Linux way")
@pytest.mark.parametrize("has_user_cache", [True, False])
def test_code_compiles_when_its_folder_cannot_be_written(tmp_path, monkeypatch, has_user_cache):
    # A file in a folder's place blocks even root, which permissions do not.
    (tmp_path / "__pycache__").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ("user" if has_user_cache else "__pycache__")))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    source = tmp_path / "kernel.py"
    source.write_text("from so_pyomo.fleet.compiling import compiled\n@compiled\ndef twice(x):\n    return 2 * x\n")
    assert runpy.run_path(str(source), run_name=__name__)["twice"](21) == 42
    assert bool(list(tmp_path.rglob("*.nbi"))) == has_user_cache
