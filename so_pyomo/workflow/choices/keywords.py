"""The options as keyword arguments, for editors and type checkers. None stands for an option that is not given."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict

from so_pyomo.measures import Limit, Measure
from so_pyomo.search.settings import Method

Ids = str | int | Collection[str | int]  # one text may hold several, with commas


class SimulationOptions(TypedDict, total=False):
    """These options say how a plan is simulated and judged."""

    seed: int | None
    routes: str | Path | Collection[str | Path] | None
    demands: str | Path | Sequence[str | Path] | None
    scale: float | str | Sequence[float] | None
    command: str | None
    min_green: float | None
    walking_speed: float | None
    objective: str | Path | Measure | Callable[[Any], Any] | None
    limits: str | Path | Limit | Sequence[Limit] | None
    max_delay: float | Literal["none"] | None
    reliability_ratio: float | None
    occupancy: str | Sequence[str] | Mapping[str, float] | None
    warm_up: float | None
    area: Ids | None
    units: Literal["metric", "us"] | None
    workers: int | None
    run_timeout: float | None
    scheduler: str | None


class SearchOptions(SimulationOptions, total=False):
    """These options add what a search varies, and how it goes about that."""

    budget: int | None
    validate: int | None
    vary: str | Collection[str] | None
    signals: Ids | None
    min_cycle: float | None
    max_cycle: float | None
    cycle_step: int | None
    group: Ids | Collection[Ids] | None
    control: Literal["keep", "fixed", "actuated", "delay-based", "best"] | None
    coordination: Literal["keep", "free"] | None
    pin: Ids | None
    ignore_turn_guideline: bool | None
    preset: Literal["default", "paper"] | None
    method: Method | None
    traffic_model: Literal["delay", "compact", "full"] | None
    start: str | Path | None
    replications: int | None
    sampler: Literal["uniform", "inverse-cdf"] | None
    sample_share: float | None
    constant: Mapping[str, Any] | None
    simulators: Literal["large", "small", "both"] | None
    small_scenario: str | Path | None
    paired_plans: int | None
    error_threshold: float | None
    route_sensitivity: float | None
    edit_model: str | Path | Callable[[Any], Any] | None
    solver: str | None
    solver_option: Mapping[str, Any] | None
