"""What repeats a search: its command, and where its inputs are."""

import json
import os
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from so_pyomo.files.secrets import shown_command
from so_pyomo.traffic.objectives import PersonDelay
from so_pyomo.workflow.choices.options import Options

_ONE_FLAG_EACH = ("routes", "demands", "group")


def command_line(scenario: Path, options: Options, people_walk: bool = False) -> str:
    """Write the command that repeats a search, without defaults and --out. Code that is not in a file has no flag."""
    defaults = Options(preset=options.preset).to_json() | {"preset": Options().preset}
    if people_walk and options.preset == "default":
        defaults["objective"] = PersonDelay.name
    given = options.to_json() | {"command": options.command and shown_command(options.command)}
    given["demands"] = list(map(str, options.demands))
    defaults["cycle_step"], given["cycle_step"] = None, options.cycle_step  # a step of 1 may lift the scenario's
    for name in ("edit_model", "objective", "limits", "start"):
        if isinstance(code := getattr(options, name), Path):
            given[name] = str(code)
        elif code and not isinstance(code, str):
            del given[name]
    words = ["so-pyomo", "optimize", f"./{scenario}" if str(scenario).startswith("-") else str(scenario)]
    for name, value in given.items():
        if value != defaults[name]:
            words += _words("--" + name.replace("_", "-"), value, name in _ONE_FLAG_EACH)
    return shlex.join(words)


def inputs_from(folder: Path, scenario: Path, options: Options) -> dict[str, Any]:
    """Name each input as it is reached from the results, so that the working directory no longer matters."""

    def reached(path: Path) -> str:
        with suppress(ValueError):  # Windows has no way from one drive to another
            return Path(path if path.is_absolute() else os.path.relpath(path.resolve(), folder.resolve())).as_posix()
        return str(path.absolute())

    files = {name: reached(path) for name, path in {"scenario": scenario, **options.files}.items()}
    several = {"routes": options.routes, "demands": options.demands}
    return files | {name: list(map(reached, paths)) for name, paths in several.items() if paths}


def _words(flag: str, value: Any, one_flag_each: bool) -> Iterator[str]:
    if value is True:
        yield flag
        return
    if isinstance(value, dict):
        value, one_flag_each = [f"{key}={_text(item)}" for key, item in value.items()], True
    for item in value if one_flag_each else [value]:
        yield from (flag, _text(item))


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_text, value))
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")
