"""What a user's simulator returned for a trial, as an outcome."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.users_code import at_users_line, source_of
from so_pyomo.measures import Limit, number_from
from so_pyomo.modelling.problem import Outcome


def observed(trial: str, told: Any, limits: Sequence[Limit]) -> Outcome | None:
    """Give the run's outcome, or None if it failed."""
    if not isinstance(told, Mapping):
        if not math.isfinite(value := _number(trial, told)):
            return None
        if limits:
            cure = "Give a mapping, with the value under 'objective', and what the limits need"
            raise InputError(f"{trial} gave {told!r}, but the search has limits. {cure}.")
        return Outcome(value)
    if not math.isfinite(value := _measured(trial, told, "objective")):
        return None
    parts = {limit.key: _measured(trial, told, limit.value) for limit in limits}
    return Outcome(value, parts) if all(map(math.isfinite, parts.values())) else None


def _measured(trial: str, run: Mapping[str, Any], what: str | Callable[[Any], Any]) -> float:
    if isinstance(what, str):
        if what not in run:
            raise InputError(f"{trial} has no '{what}'. Add it to the mapping that the simulator returns.")
        return _number(f"{trial}, under '{what}',", run[what])
    try:
        result = what(run)
    except Exception as error:
        raise at_users_line(error, source_of(what, trial)) from error
    return _number(f"A limit's function, on {trial.lower()},", result)


def _number(whose: str, given: Any) -> float:
    if (number := math.nan if given is None else number_from(given)) is None:
        raise InputError(f"{whose} gave {given!r}. Give one number, or None if it failed.")
    return number
