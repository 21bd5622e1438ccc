"""`objective` and `limits` as users give them: a name, a function, an object or a Python file."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError, located, suggest
from so_pyomo.files.users_code import plain_code, run_file
from so_pyomo.measures import Limit, Measure, named_limits
from so_pyomo.traffic.objectives import OBJECTIVES, Objective
from so_pyomo.traffic.own_objective import Own


def is_python_file(given: Any) -> bool:
    return isinstance(given, Path) or (isinstance(given, str) and given.lower().endswith(".py"))


def checked_objective(given: Any) -> Any:
    if is_python_file(given):
        return Path(given)
    if isinstance(given, Limit):
        raise InputError("objective cannot be a Limit. Give it as limits=[...], or give a Measure.")
    if (
        given is None
        or callable(given)
        or isinstance(given, Measure)
        or (isinstance(given, str) and given in OBJECTIVES)
    ):
        return given
    raise InputError(f"--objective cannot be {given!r}. {suggest(str(given), OBJECTIVES)} A .py file will do too.")


def checked_limits(given: Any) -> Any:
    if isinstance(given, str | Path):
        if not is_python_file(given):
            raise InputError(
                f"--limits cannot be {given!r}. Give a .py file that sets `limits = [so_pyomo.Limit(...)]`."
            )
        return Path(given)
    return named_limits(given)


def read_objective(given: Any, reliability_ratio: float) -> Objective:
    if isinstance(given, str):
        return OBJECTIVES[given](reliability_ratio)
    if not isinstance(given, Path):
        return Own(given if isinstance(given, Measure) else Measure(given), reliability_ratio)
    found = run_file(given).get("objective")
    if isinstance(found, Limit) or not (callable(found) or isinstance(found, Measure)):
        raise InputError(f"{given}: has no function 'objective'. Add `def objective(run): ...`.")
    measure = found if isinstance(found, Measure) else Measure(found)
    with located(given):
        return Own(replace(measure, name=measure.name_or(given.stem)), reliability_ratio, plain_code(given))


def read_limits(given: Path | Iterable[Limit], reliability_ratio: float) -> dict[Limit, Own]:
    """Read the limits, each with the objective that measures it."""
    if not isinstance(given, Path):
        return {limit: Own(limit, reliability_ratio) for limit in given}
    if (found := run_file(given).get("limits")) is None:
        raise InputError(f"{given}: sets no 'limits'. Add `limits = [so_pyomo.Limit(function, at_most=...)]`.")
    with located(given):
        return {limit: Own(limit, reliability_ratio, plain_code(given)) for limit in named_limits(found)}
