"""Data that a SUMO program cannot hold, kept as JSON in one of its parameters."""

from functools import lru_cache
from typing import ClassVar, Self

from pydantic import BaseModel, ValidationError

from so_pyomo.control.program import Program


class JsonParameter(BaseModel):
    """Its text has single quotes, which XML need not escape."""

    key: ClassVar[str]

    def parameter(self) -> dict[str, str]:
        return {self.key: self.model_dump_json(exclude_defaults=True).replace('"', "'")}

    @classmethod
    def of(cls, program: Program) -> Self | None:
        return cls.read(program.parameters[cls.key]) if cls.key in program.parameters else None

    @classmethod
    @lru_cache(2048)
    def read(cls, text: str) -> Self:
        try:
            return cls.model_validate_json(text.replace("'", '"'))
        except ValidationError:
            raise ValueError(f"the parameter {cls.key} is not as `so-pyomo import` wrote it") from None
