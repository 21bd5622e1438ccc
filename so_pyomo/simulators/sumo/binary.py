"""Finding SUMO's programs, and running them."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.files.process import how_it_ended, run_process

# What the wheel's programs need beyond a bare Debian.
_DEBIAN_PACKAGES = "libx11-6 libxext6 libxrender1 libgl1 libatomic1 libexpat1"


def find_tool(name: str) -> Path:
    """Find a program by `SUMO_BINARY` (for netconvert, `NETCONVERT_BINARY`), `SUMO_HOME`, the wheel or the PATH."""
    variable = f"{name.upper()}_BINARY"
    if chosen := os.environ.get(variable):
        if found := shutil.which(chosen):
            return _without_wrapper(Path(found).absolute(), name)
        raise InputError(f"{variable} is '{chosen}', which is not a program. Correct it, or unset it.")
    # Like SUMO's own tools, pass over a SUMO_HOME without programs: Linux packages set one.
    for home in (os.environ.get("SUMO_HOME"), _wheel_home()):
        if home and (found := shutil.which(name, path=Path(home, "bin"))):
            return Path(found).absolute()
    if found := shutil.which(name):
        return Path(found).absolute()
    raise InputError(f"SUMO's '{name}' was not found. Run 'pip install eclipse-sumo', or set SUMO_HOME.")


def sumo_version() -> str:
    """Return SUMO's version, such as "1.28.0"."""
    return _version_of(find_tool("sumo"))


def run_tool(
    tool: Path, arguments: Sequence[str], folder: Path | None = None, timeout_s: float | None = None
) -> subprocess.CompletedProcess[str]:
    """Run a tool to its end. On a timeout (subprocess.TimeoutExpired) or an interrupt, it is killed first."""
    try:
        result = run_process(
            [str(tool), *arguments], folder=folder, environment=_environment(tool), timeout_s=timeout_s
        )
    except OSError as error:
        raise InputError(f"{tool}: cannot be started ({error.strerror}). Check SUMO_BINARY and SUMO_HOME.") from None
    if missing := re.search(r"error while loading shared libraries: ([^:\s]+)", result.stderr):
        raise InputError(
            f"{tool}: SUMO needs the system library {missing[1]}. On Debian or Ubuntu, run "
            f"'sudo apt-get install {_DEBIAN_PACKAGES}'; or set SUMO_HOME to a SUMO that works."
        )
    return result


def error_text(result: subprocess.CompletedProcess[str]) -> str:
    """Return what SUMO said went wrong, on one line."""
    lines = [line.strip() for line in result.stderr.splitlines()]
    said = [line for line in lines if line and not line.startswith(("Warning:", "Quitting"))]
    return " ".join(dict.fromkeys(said[:12])) or how_it_ended(result)


@cache
def _version_of(sumo: Path) -> str:
    result = run_tool(sumo, ["--version"])
    if version := re.search(r"SUMO sumo\S* (?:Version )?v?(\S+)", result.stdout):
        return version[1]
    raise InputError(f"{sumo}: does not answer as SUMO does ({error_text(result)}). Check SUMO_BINARY and SUMO_HOME.")


@cache
def _wheel_home() -> Path | None:
    # Importing the package would change this process's environment.
    spec = importlib.util.find_spec("sumo")
    return Path(spec.origin).parent if spec and spec.origin else None


def _without_wrapper(program: Path, name: str) -> Path:
    """Find the real program behind the Python script that the wheel puts on the PATH, whose child would outlive it."""
    home = _wheel_home()
    if home and program.parent == Path(sys.executable).parent and program.stem == name:
        return Path(shutil.which(name, path=home / "bin") or program)
    return program


def _environment(tool: Path) -> dict[str, str]:
    """Return a tool's environment. The wheel's programs need to be told where their data is."""
    home = _wheel_home()
    if home is None or tool.parent.parent != home:
        return dict(os.environ)
    projections = str(home / "data" / "proj")
    return {"PROJ_LIB": projections, "PROJ_DATA": projections, **os.environ, "SUMO_HOME": str(home)}
