"""What a study file asks for: scenarios, seeds, and the settings that its grid spans."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import product
from numbers import Integral
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError, located, suggest
from so_pyomo.files.secrets import shown_command
from so_pyomo.files.text import read_toml
from so_pyomo.measures import Limit, Measure
from so_pyomo.stored.migration import RETIRED_OPTIONS, migrated_options
from so_pyomo.workflow.choices.lists import files_named, named_start
from so_pyomo.workflow.choices.occupancy import read_occupancy
from so_pyomo.workflow.choices.options import FILE_OPTIONS, Options
from so_pyomo.workflow.choices.own_measures import is_python_file

KEYS = ("scenarios", "seeds", "options", "grid")
PATH_OPTIONS = (*FILE_OPTIONS, "demands", "edit_model", "limits")
_OPTIONS = tuple(field.name for field in fields(Options))
_GIVEN_ELSEWHERE = {
    "seed": "Write `seeds = [1, 2, 3]` at the top of the file.",
    "seeds": "Move it to the top of the file, above the tables.",
    "scenarios": "Move it to the top of the file, above the tables.",
    "scheduler": "Give it to the study as --scheduler.",
    "out": "Give it to the study as --out.",
    "resume": "Remove it: a study always carries on.",
    "overwrite": "Remove it: a study keeps its cells. Choose another --out to start again.",
}


@dataclass(frozen=True)
class GridPoint:
    """A grid point is one combination of the grid's values."""

    labels: dict[str, Any]  # each grid value, as it fits in one cell of a table
    options: dict[str, Any]

    @property
    def name(self) -> str:
        return " ".join(f"{key}={label}" for key, label in self.labels.items()) or "optimized"


@dataclass(frozen=True)
class Design:
    file: Path | None
    scenarios: dict[str, Path]  # by the name that the user wrote
    seeds: list[int]
    settings: list[GridPoint]


def read_design(study: str | Path | Mapping[str, Any]) -> Design:
    file = None if isinstance(study, Mapping) else Path(study)
    content = study if isinstance(study, Mapping) else read_toml(Path(study))
    folder = (file.parent if file else Path()).absolute()
    with located(file or "The study"):
        _check_top(content)
        options, grid = _table(content, "options"), _table(content, "grid")
        return Design(file, _scenarios(content, folder), _seeds(content), _settings(options, grid, folder))


def with_paths(options: Mapping[str, Any], move: Callable[[Path], Path]) -> dict[str, Any]:
    def moved(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [moved(item) for item in value]
        return move(Path(value)) if isinstance(value, str | Path) else value

    paths = {*PATH_OPTIONS, *["objective"] * is_python_file(options.get("objective"))}
    paths |= {"start"} if isinstance(named_start(options.get("start")), Path) else set()
    return {key: moved(value) if key in paths else value for key, value in options.items()}


def label(value: Any) -> Any:
    """Label a grid value. Numbers and text stay as they are, and lists and tables are written as in a flag."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}={label(item)}" for key, item in value.items()) or "default"
    if isinstance(value, list | tuple):
        between = ";" if any(isinstance(item, list | tuple) for item in value) else ","
        return between.join(str(label(item)) for item in value) or "default"
    if isinstance(value, Limit):
        return f"{value.name_or('limit')}{'<=' if value.sign > 0 else '>='}{value.bound:g}"
    if isinstance(value, Measure):
        return value.name_or("objective")
    if value is None or value == "":
        return "default"
    return getattr(value, "__name__", str(value)) if callable(value) or isinstance(value, Path) else value


def _label(key: str, value: Any, values: Sequence[Any]) -> Any:
    """A command's arguments may be secret, so it goes by its program and its place in the list."""
    return f"{shown_command(str(value))} ({values.index(value) + 1})" if key == "command" and value else label(value)


def _check_top(content: Mapping[str, Any]) -> None:
    for key in content:
        if key not in KEYS:
            is_option = key in _OPTIONS and key not in _GIVEN_ELSEWHERE
            cure = "Move it under [options] or [grid]." if is_option else suggest(str(key), KEYS)
            raise InputError(f"there is no key '{key}' at the top. {cure}")


def _table(content: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    if not isinstance(table := content.get(name, {}), Mapping):
        raise InputError(f"'{name}' must be a table. Write [{name}] on a line, and its keys below.")
    for key in table:
        if key in _GIVEN_ELSEWHERE:
            raise InputError(f"'{key}' cannot stand in [{name}]. {_GIVEN_ELSEWHERE[key]}")
        if key not in (*_OPTIONS, *RETIRED_OPTIONS):
            raise InputError(f"in [{name}], there is no option '{key}'. {suggest(str(key), _OPTIONS)}")
    return table


def _scenarios(content: Mapping[str, Any], folder: Path) -> dict[str, Path]:
    given = _as_list(content.get("scenarios", []))
    if not given or not all(isinstance(name, str | Path) for name in given):
        raise InputError("'scenarios' must list paths. Write `scenarios = [\"city/city.sumocfg\"]` at the top.")
    _require_distinct([str(name) for name in given], "'scenarios'")
    return {str(name): folder / Path(name).expanduser() for name in given}


def _seeds(content: Mapping[str, Any]) -> list[int]:
    given = content.get("seeds", [1])
    seeds = _as_list(given)
    # A bare number could be read as a count or as a seed.
    if seeds == [given] or not seeds or any(isinstance(s, bool) or not isinstance(s, Integral) or s < 0 for s in seeds):
        raise InputError(f"'seeds' cannot be {given!r}. List whole numbers from 0 up, such as `seeds = [1, 2, 3]`.")
    _require_distinct(seeds, "'seeds'")
    return [int(seed) for seed in seeds]


def _settings(options: Mapping[str, Any], grid: Mapping[str, Any], folder: Path) -> list[GridPoint]:
    for key, values in grid.items():
        if not isinstance(values, list | tuple | range) or not values:
            raise InputError(f"in [grid], '{key}' must list its values in brackets. A single value goes in [options].")
        if key in options and key != "occupancy" and not isinstance(options[key], Mapping):
            raise InputError(f"'{key}' stands in both [options] and [grid]. Remove one.")
        _require_distinct([str(_label(key, value, values)) for value in values], f"in [grid], '{key}'")
    settings = []
    for values in product(*grid.values()):
        chosen, merged = dict(zip(grid, values, strict=True)), dict(options)
        for key, value in chosen.items():
            merged[key] = _merged(key, options.get(key, {}), value)
        merged = {key: None if value == "" else value for key, value in merged.items()}  # TOML has no None
        # Before the folder joins them, since its name may hold a comma.
        merged |= {key: files_named(merged[key], folder) for key in ("routes", "demands") if merged.get(key)}
        merged = with_paths(migrated_options(merged), lambda path: folder / path.expanduser())
        settings.append(GridPoint({key: _label(key, value, grid[key]) for key, value in chosen.items()}, merged))
    return settings


def _merged(key: str, common: Any, value: Any) -> Any:
    """A table in the grid adds to the one in [options]."""
    if key == "occupancy" and value != "":  # either may be text
        return read_occupancy(common) | read_occupancy(value)
    return {**common, **value} if isinstance(value, Mapping) else value


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _require_distinct(values: list[Any], place: str) -> None:
    for index, value in enumerate(values):
        if value in values[:index]:
            raise InputError(f"{place} lists {value!r} twice. Remove one.")
