"""What the user's command printed last: a number, or a JSON object."""

import re
from collections.abc import Collection
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from so_pyomo.errors import SimulationError, suggest

# A comma counts as a decimal mark unless three digits follow, when it might separate thousands.
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+|\d+,(?!\d{3}$)\d+)([eE][+-]?\d{1,2})?")


class Answer(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    objective: float
    vehicles: Annotated[int, Field(ge=0)] | None = None
    movement_delays_s: dict[str, float] = {}


def read_answer(printed: str, movements: Collection[str]) -> Answer:
    lines = printed.strip().splitlines() or [""]
    if _NUMBER.fullmatch(last := lines[-1].strip()):
        return Answer(objective=float(last.replace(",", ".")))
    starts = [number for number, line in enumerate(lines) if line.startswith("{")]
    if not (starts and last.endswith("}")):
        shown = f"'{last[-200:]}' last" if last else "nothing"
        raise SimulationError(f"The command printed {shown}. End its output with a line that holds the result alone.")
    try:
        answer = Answer.model_validate_json("\n".join(lines[starts[-1] :]))
    except ValidationError as error:
        first = error.errors()[0]
        raise SimulationError(
            f"The command's JSON cannot be used: {' '.join(map(str, first['loc'])) or 'its text'}: {first['msg']}. "
            'Print {"objective": NUMBER}, and if you like "vehicles" and "movement_delays_s".'
        ) from None
    if (names := list(answer.movement_delays_s)) and not any(name in movements for name in names):
        raise SimulationError(
            f"The command reports the movement '{names[0]}', which is not in the tables. {suggest(names[0], movements)}"
        )
    return answer
