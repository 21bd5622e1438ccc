"""What the user's command printed last: a number, or a JSON object."""

import math
import re
from collections.abc import Callable, Collection
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from so_pyomo.errors import SimulationError, suggest

_EXPONENT = r"([eEdD][+-]?\d+)?"  # Fortran writes a D for double precision
# A comma counts as a decimal mark unless three digits follow, when it might separate thousands.
_NUMBER = re.compile(rf"[+-]?(\d+\.?\d*|\.\d+|\d+,(?!\d{{3}}$)\d+){_EXPONENT}")
_TEXT_OR_NUMBER = re.compile(rf'"(?:[^"\\]|\\.)*"|[+-]?(\d+\.?\d*|\.\d+){_EXPONENT}')
_MOST_NAMES_SHOWN = 3


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


class Answer(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    objective: float
    vehicles: Annotated[int, Field(ge=0, lt=2**63), BeforeValidator(_whole)] | None = None
    movement_delays_s: dict[str, float] = {}


def read_answer(printed: str, hidden: Callable[[str], str] = str) -> Answer:
    """Read the result that ends a command's output. Whatever an error quotes from it passes through `hidden`."""
    lines = [line.strip() for line in printed.strip().lstrip("\ufeff").splitlines()] or [""]
    if _NUMBER.fullmatch(last := lines[-1]) and math.isfinite(_number(last)):
        return Answer(objective=_number(last))
    starts = [number for number, line in enumerate(lines) if line.startswith("{")]
    if not (starts and last.endswith("}")):
        shown = f"'{hidden(last)[-200:]}' last" if last else "nothing"
        raise SimulationError(f"The command printed {shown}. End its output with a line that holds the result alone.")
    text = "\n".join(lines[starts[-1] :])
    if text.count("{") < text.count("}") and len(starts) > 1:  # that line opened the movements' delays
        text = "\n".join(lines[starts[-2] :])
    try:
        return Answer.model_validate_json(_TEXT_OR_NUMBER.sub(_as_json, text))
    except ValidationError as error:
        first = error.errors()[0]
        place = hidden(" ".join(map(str, first["loc"]))) or "its text"
        raise SimulationError(
            f"The command's JSON cannot be used: {place}: {first['msg']}. "
            'Print {"objective": NUMBER}, and if you like "vehicles" and "movement_delays_s".'
        ) from None


def about_unknown_movements(unknown: Collection[str], known: Collection[str]) -> str:
    shown = " ".join(f"'{name}': {suggest(name, known)}" for name in sorted(unknown)[:_MOST_NAMES_SHOWN])
    more = f" There are {len(unknown) - _MOST_NAMES_SHOWN} more." if len(unknown) > _MOST_NAMES_SHOWN else ""
    return (
        f"The command reports movements that have no flow in the tables, and their delays are not used. {shown}{more}"
    )


def _number(text: str) -> float:
    return float(text.lower().replace("d", "e").replace(",", "."))


def _as_json(token: re.Match[str]) -> str:
    """Respell a number for JSON, which has no 730., .5, +1 or 4.15D+01."""
    return token[0] if token[1] is None else repr(_number(token[0])).replace("inf", "Infinity")
