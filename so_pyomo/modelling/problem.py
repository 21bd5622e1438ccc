"""What the search needs to know of a problem."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from so_pyomo.modelling.lagging import LaggedSystem

Point: TypeAlias = NDArray[np.float64]
Component: TypeAlias = Any  # a Pyomo variable, parameter, expression or constraint
Value: TypeAlias = Any  # a number, an array or a Pyomo expression
Relation: TypeAlias = Any  # an equation or an inequality between values


@dataclass(frozen=True)
class Coordinate:
    """Describe one entry of a point. Distances and the polynomial see (value - origin) / scale."""

    variable: Component
    origin: float = 0.0
    scale: float = 1.0  # infinite for a coordinate that only restates others
    circular: bool = False  # the value is a share of one turn
    whole: bool = False  # the simulator takes it in steps of one
    in_polynomial: bool = True
    is_choice: bool = False  # 0 or 1. The solver holds it, and `better_choices` changes it
    step: int = 1  # if it is whole, its value must be a multiple of this


class Term(NamedTuple):
    """Describe one summand of a part's estimate: `weight` is a mutable Param that the runs correct."""

    expression: Component
    weight: Component
    prior: float
    spread: float  # how far from the prior the weight may plausibly lie
    lowest: float = -math.inf
    reported_as: str = ""  # the part that measures it in a run, if one does


class Rows(NamedTuple):
    """Hold runs, as a part's fit takes them."""

    design: Point  # each term's value in each run
    observed: Point
    run_weights: Point


@dataclass(frozen=True)
class Part:
    """Describe a piece of the estimate that the simulator reports by itself."""

    name: str
    terms: Sequence[Term]
    noise: float  # the error of one run, while the part is small
    usual: float  # a part that proves larger than this is also further from its priors
    comes_first: bool = False  # the terms of other parts depend on its weights
    sign: int = 1  # -1 if its terms add up to minus what the runs report

    def set_weights(self, weights: Point) -> None:
        for term, weight in zip(self.terms, weights.tolist(), strict=True):
            term.weight.value = weight


class SimulatedLimit(NamedTuple):
    """Hold what the search knows of a limit on what is simulated."""

    name: str
    key: str  # among an outcome's parts
    bound: float
    sign: int  # 1 if a higher value is worse
    estimate: Value = None
    first: float = 0.0  # its value in the first run, if that is known

    @property
    def size(self) -> float:
        """Return a scale for adding up limits of different units."""
        return max(abs(self.bound), abs(self.first)) or 1.0


class Cap(NamedTuple):
    """A figure that each run reports may not pass `most`, or get worse if it is past that under the existing plan."""

    key: str  # among an outcome's parts
    most: float
    part: str  # of the estimate, that moves with it. The problem may have none of this name


@dataclass(frozen=True, eq=False)
class Candidate:
    """A candidate is a runnable point, with the values that all the model's variables take there."""

    point: Point
    state: Point
    feasible: bool


@dataclass(frozen=True)
class Outcome:
    """Hold what the search learns from one run."""

    value: float
    parts: Mapping[str, float] = field(default_factory=dict)
    incidents: Mapping[str, float] = field(default_factory=dict)  # counts by kind, such as teleports
    is_safe: bool = True
    incidents_at: Mapping[str, float] = field(default_factory=dict)  # counts by the place of a structure's choice


@dataclass(frozen=True)
class Effort:
    """Hold what some solves took. `iterations` is None if a solver does not count them."""

    seconds: float = 0.0
    iterations: int | None = 0

    def __add__(self, other: "Effort") -> "Effort":
        counts = [count for count in (self.iterations, other.iterations) if count is not None]
        return Effort(self.seconds + other.seconds, sum(counts) if len(counts) == 2 else None)


class Wrapping:
    """Help the solver and the rounding where constraints hold modulo a turn. This base class does nothing."""

    def rounding_target(self, point: Point, rounded: Point) -> Point:
        """Rewrite `point` so that it lies next to its rounding, where a coordinate has wrapped round."""
        return point

    def second_starts(self, point: Point, project: Callable[[Point], Point | None]) -> Iterable[Point]:
        """Give other starts, for when the solver found nothing feasible from `point`. `project` is one solve."""
        return ()


class Problem:
    """A problem is a Pyomo model, its decision variables and an estimate. Subclasses know more of the space."""

    existing_is_a_point = True  # False if the simulator's own start is of a kind that no point describes
    caps: Sequence[Cap] = ()
    rounding_cure = "Leave a second of slack."  # for constraints that no rounded point meets
    first_values: Sequence[tuple[Component, float]] = ()  # where sweeps start, whatever the variables hold by then

    def __init__(
        self,
        model: Component,
        coordinates: Sequence[Coordinate],
        estimate: Component,
        parts: Sequence[Part] = (),
        limits: Sequence[SimulatedLimit] = (),
        root: Component = None,
        lagged: "Sequence[LaggedSystem]" = (),
    ) -> None:
        """`root` is the block from which the user's own names count, if it is not the model."""
        self.model, self.limits, self.root, self.lagged = model, limits, root, lagged
        self.coordinates = coordinates
        self.estimate = estimate  # None when there is no analytical model
        self.parts = parts
        self.origins = np.array([coordinate.origin for coordinate in coordinates])
        self.scales = np.array([coordinate.scale for coordinate in coordinates])
        self.circular = np.array([coordinate.circular for coordinate in coordinates])
        self.steps = np.array([coordinate.step for coordinate in coordinates])
        self.choices = [each.variable for each in coordinates if each.is_choice]
        self.existing = np.array([coordinate.variable.value for coordinate in coordinates], dtype=float)

    @property
    def fitted_weights(self) -> list[Component]:
        return [term.weight for part in self.parts for term in part.terms]

    def start_from(self, point: Point) -> None:
        """Make a point the search's start, where the user's rules do not allow the present one."""
        self.existing[:] = point

    def difference(self, points: Point, center: Point) -> Point:
        """Return the step from `center` to `points`, the short way round for circular coordinates."""
        gap = points - center
        return np.where(self.circular, (gap + 0.5) % 1 - 0.5, gap)

    def distance(self, points: Point, center: Point) -> Point:
        """Measure as the trust region does: Euclidean, with a chord for each circular coordinate."""
        gap = points - center
        return np.linalg.norm(np.where(self.circular, np.sin(np.pi * gap) / np.pi, gap) / self.scales, axis=-1)

    def draw(self, rng: np.random.Generator) -> Point:
        """Return a point to sample. The search projects it onto the feasible set."""
        return self.origins + self.scales * rng.random(len(self.coordinates))

    def nearest_runnable(self, point: Point) -> Point:
        """Return the nearest point that the simulator can run exactly."""
        return point

    def is_on_steps(self, point: Point) -> bool:
        """Say whether each coordinate with a step above 1 is a multiple of it. No constraint of the model says so."""
        counts = (point / self.steps)[self.steps > 1]
        return np.allclose(counts, counts.round(), rtol=0, atol=1e-6)

    def better_choices(self, center: Point, objective: Callable[[Point], Point], rng: np.random.Generator) -> Point:
        """Return a start with the choices that the model prefers. `objective` takes rows."""
        return center

    def other_starts(
        self, center: Point, count: int, objective: Callable[[Point], Point], rng: np.random.Generator
    ) -> list[Point]:
        """Say where else to start the solver, if the subproblem has many local minima. `objective` takes rows."""
        return []
