"""The choices and constants of a search. Symbols are those of Osorio and Bierlaire, §4.2."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator, model_validator

from so_pyomo.arguments import is_boolean
from so_pyomo.errors import InputError, suggest

Method = Literal["metamodel", "polynomial", "analytic"]
# Judgements: beyond the published 1e10, yet their squares and products stay far from overflow.
_LARGEST = 1e20
_SMALLEST = 1e-20


class Constants(BaseModel):
    """The defaults, like PART_BY_PART, were tuned on the benchmark. PAPER holds the published values."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    initial_radius: float = Field(default=10.0, ge=_SMALLEST, le=_LARGEST)  # Δ0
    max_radius: float = Field(default=10.0, ge=_SMALLEST, le=_LARGEST)  # Δmax
    min_radius: float = Field(default=0.03, ge=_SMALLEST, le=_LARGEST)  # d̄
    accept_ratio: float = Field(default=1e-3, gt=0, lt=1)  # η1
    shrink: float = Field(default=0.85, gt=0, lt=1)  # γ
    grow: float = Field(default=1.6, gt=1, le=_LARGEST)  # γinc
    patience: int = Field(default=1, ge=1)  # ū
    sample_threshold: float = Field(default=0.5, ge=0, lt=1)  # τ̄
    criticality: float = Field(default=1e-6, ge=0, le=_LARGEST)  # εc
    prior_weight: float = Field(default=0.02, ge=_SMALLEST, le=_LARGEST)  # w0
    # The rest go beyond the paper.
    locality: float = Field(default=0.3, ge=_SMALLEST, le=_LARGEST)  # a run this far off counts for half in the fit
    binding_radius: bool = True  # grow and shrink the step that was taken, not a radius that it never reached
    local_samples: bool = True  # sample inside the trust region
    shared_seeds: bool = True  # common random numbers
    recheck_every: int = Field(default=10, ge=0)  # steps, before the iterate runs on new seeds; 0 for never
    conservative_mode: bool = True  # without it, a radius that has run out starts again
    learn_parts: bool = False  # fit each part of the estimate, and let the fit choose the iterate
    exploration: float = Field(default=0.0, ge=0, le=1000)  # of the parts' weights from their fit, in standard errors

    @field_validator("*", mode="before")
    @classmethod
    def _no_boolean_for_a_number(cls, value: Any, about: ValidationInfo) -> Any:
        if is_boolean(value) and cls.model_fields[str(about.field_name)].annotation is not bool:
            raise ValueError(f"it is {value}. Give a number")
        return value

    @model_validator(mode="after")
    def _radii_are_ordered(self) -> Self:
        if not self.min_radius < self.initial_radius <= self.max_radius:
            raise ValueError("min_radius < initial_radius <= max_radius must hold")
        return self

    def changed(self, changes: Mapping[str, Any]) -> "Constants":
        for name in changes:
            if name not in Constants.model_fields:
                raise InputError(f"There is no constant '{name}'. {suggest(name, Constants.model_fields)}")
        try:
            return Constants(**(self.model_dump() | dict(changes)))
        except ValidationError as error:
            first = error.errors()[0]
            which = f"The constant '{first['loc'][0]}'" if first["loc"] else "The constants"
            bounds = [(word, first.get("ctx", {}).get(key)) for word, key in (("least", "ge"), ("most", "le"))]
            cures = [f"it is {first['input']}. Give at {word} {bound:g}" for word, bound in bounds if bound is not None]
            reason = cures[0] if cures else first["msg"].removeprefix("Value error, ")
            raise InputError(f"{which} cannot be used: {reason}.") from None


PAPER = Constants(
    initial_radius=1e3,
    max_radius=1e10,
    min_radius=1e-2,
    accept_ratio=1e-3,
    shrink=0.9,
    grow=1.2,
    patience=10,
    sample_threshold=0.1,
    criticality=1e-6,
    prior_weight=0.1,
    locality=1.0,
    binding_radius=False,
    local_samples=False,
    shared_seeds=False,
    recheck_every=0,
    conservative_mode=True,
    learn_parts=False,
    exploration=0.0,
)
# When each run corrects the estimate part by part, the polynomial would only add noise, and dropping the
# estimate would throw away what was learnt.
PART_BY_PART = Constants(
    min_radius=0.09,
    shrink=0.7,
    sample_threshold=0.0,
    prior_weight=10.0,
    recheck_every=5,
    conservative_mode=False,
    learn_parts=True,
    exploration=1.0,
)
# For an objective that is not a sum of the parts, such as a user's own, the polynomial has to help.
PARTS_AND_POLYNOMIAL = PART_BY_PART.changed({"prior_weight": 1.0})
# An estimate that a user has put in the place of ours may lack much more. Tuned on six such on cologne1.
OWN_ESTIMATE = PART_BY_PART.changed({"prior_weight": 0.1})
# Trying other kinds of control explores already, and full draws on top of that often jam.
EXPLORATION_AMONG_CONTROLS = 0.5


@dataclass(frozen=True)
class Settings:
    budget: int
    seed: int = 1
    method: Method = "metamodel"
    replications: int = 1
    random_start: bool = False
    own_estimate: bool = False  # the user has replaced the sum of the parts
    sample_share: float | None = None  # of the points; None samples when the fit stalls
    constants: Constants = field(default_factory=Constants)
    demands: tuple[str, ...] = ("",)  # the names of those on which every point runs
