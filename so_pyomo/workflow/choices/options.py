"""The options of `optimize`. Each has one name: on the command line, in Python and in study files."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic.dataclasses import dataclass

from so_pyomo.control.program import WALKING_SPEED_M_S
from so_pyomo.errors import InputError, suggest
from so_pyomo.files.fingerprint import fingerprint_of
from so_pyomo.files.secrets import sealed_command, without_password
from so_pyomo.measures import Limit
from so_pyomo.search.settings import (
    EXPLORATION_AMONG_CONTROLS,
    OWN_ESTIMATE,
    PAPER,
    PART_BY_PART,
    PARTS_AND_POLYNOMIAL,
    Constants,
    Method,
    Settings,
)
from so_pyomo.traffic.demand import AS_GIVEN, Demand
from so_pyomo.traffic.measurement import LEVEL_LIMITS_S
from so_pyomo.traffic.objectives import RELIABILITY_RATIO, Objective
from so_pyomo.traffic.own_objective import Own
from so_pyomo.units import UnitsName, read_units
from so_pyomo.workflow.choices.arguments import MAX_DELAYS, OPTIONS
from so_pyomo.workflow.choices.demands import MOST_DEMANDS, named_files, read_scales
from so_pyomo.workflow.choices.lists import files_named, grouped, listed, named_start
from so_pyomo.workflow.choices.occupancy import read_occupancy
from so_pyomo.workflow.choices.own_measures import checked_limits, checked_objective, read_limits, read_objective

Names = Annotated[tuple[str, ...], BeforeValidator(listed)]
FILE_OPTIONS = ("routes", "small_scenario")  # these count by their content, wherever they lie
# These change how far a search goes or where it runs, but none of its steps.
FREE_ON_RESUME = ("budget", "validate", "run_timeout", "scheduler", "units")
Varied = Literal["splits", "cycle", "offsets", "detectors", "order", "phases"]
_OF_PHASES = {"order", "phases"}


def _spelt_out(vary: Any) -> Any:
    if not isinstance(names := listed(vary), list):
        return names
    return [each for name in names for each in (get_args(Varied) if name == "all" else [name])]


def _with_splits(vary: tuple[str, ...]) -> tuple[str, ...]:
    """Let the splits vary where phases do, since other phases leave another time for the greens."""
    return ("splits", *vary) if _OF_PHASES & set(vary) and "splits" not in vary else vary


def _read_max_delay(given: Any) -> Any:
    if str(given).strip().lower() in ("none", "inf"):
        return None if given is None else "none"
    return MAX_DELAYS.checked("--max-delay", given)


@dataclass(frozen=True, kw_only=True, config=ConfigDict(extra="forbid", allow_inf_nan=False))
class Options:
    """Hold a search's options. arguments.py explains each, and has its limits. Times are in seconds."""

    budget: int = 50
    seed: int = 1
    validate: int = 10
    routes: Annotated[tuple[Path, ...], BeforeValidator(files_named)] = ()
    demands: Annotated[tuple[Path, ...], BeforeValidator(files_named)] = ()
    scale: Annotated[tuple[float, ...], BeforeValidator(read_scales)] = (1.0,)
    command: str | None = Field(default=None, repr=False)

    vary: Annotated[tuple[Varied, ...], BeforeValidator(_spelt_out), AfterValidator(_with_splits)] = ("splits",)
    signals: Names = ()
    min_green: float = 5.0
    walking_speed: float = WALKING_SPEED_M_S
    min_cycle: float | None = None
    max_cycle: float | None = None
    cycle_step: int | None = None  # None leaves it to the scenario
    group: Annotated[tuple[Names, ...], BeforeValidator(grouped)] = ()
    control: Literal["keep", "fixed", "actuated", "delay-based", "best"] = "keep"
    coordination: Literal["keep", "free"] | None = None  # None keeps it, but lets `schedule` choose for each plan
    pin: Names = ()
    ignore_turn_guideline: bool = False

    objective: Annotated[Any, BeforeValidator(checked_objective)] = None
    limits: Annotated[Any, BeforeValidator(checked_limits)] = ()
    max_delay: Annotated[float | Literal["none"] | None, BeforeValidator(_read_max_delay)] = None
    reliability_ratio: float = RELIABILITY_RATIO
    occupancy: Annotated[dict[str, float], BeforeValidator(read_occupancy)] = Field(default_factory=dict)
    warm_up: float = 0.0
    area: Names = ()

    preset: Literal["default", "paper"] = "default"
    method: Method = "metamodel"
    traffic_model: Literal["delay", "compact", "full"] | None = None
    start: Annotated[Literal["existing", "random"] | Path, BeforeValidator(named_start)] = "existing"
    replications: int = 1
    sampler: Literal["uniform", "inverse-cdf"] = "uniform"
    sample_share: float | None = None
    constant: dict[str, Any] = Field(default_factory=dict)

    simulators: Literal["large", "small", "both"] = "large"
    small_scenario: Path | None = None
    paired_plans: int = 2
    error_threshold: float = 0.1  # a share of the existing plan's objective
    route_sensitivity: float = 1.0  # for each minute of travel time

    edit_model: Path | Callable[[Any], Any] | None = None
    solver: str = "ipopt-embedded"
    solver_option: dict[str, Any] = Field(default_factory=dict)

    units: Annotated[UnitsName | None, BeforeValidator(read_units)] = None  # None leaves it to the scenario
    workers: int = 1
    run_timeout: float | None = None
    scheduler: str | None = Field(default=None, repr=False)

    @field_validator("*", mode="before")
    @classmethod
    def _within_limits(cls, value: Any, about: ValidationInfo) -> Any:
        name = str(about.field_name)
        if name in ("command", "scheduler") and not isinstance(value, str | None):  # the value may hold a secret
            raise InputError(f"{_flag(name)} cannot be a {type(value).__name__}. Give it as one string.")
        return None if value is None else OPTIONS[name].checked(_flag(name), value)

    def __post_init__(self) -> None:
        if not self.vary:
            raise InputError("--vary is empty. Choose from: splits, cycle, offsets, detectors, order, phases, all.")
        if self.chooses_control and "splits" not in self.vary:
            raise InputError("--control best tunes the greens of each kind of control. Add splits to --vary.")
        if self.runs_free and self.control == "fixed":
            raise InputError("--coordination free needs detectors, which --control fixed takes away. Leave one out.")
        if (set(self.vary) != {"splits"} or self.chooses_control) and self.chosen_traffic_model != "delay":
            raise InputError(
                "A queueing model cannot see cycles, offsets, detectors or phases. Add --traffic-model delay."
            )
        if (self.min_cycle or self.max_cycle) and "cycle" not in self.vary:
            raise InputError("--min-cycle and --max-cycle limit a cycle that varies. Add cycle to --vary.")
        if self.min_cycle and self.max_cycle and self.min_cycle > self.max_cycle:
            raise InputError("--min-cycle is above --max-cycle. Correct one of them.")
        self._check_demands()
        self._check_simulators()
        self._check_phases()
        self.search_settings(learns=False)

    def _check_demands(self) -> None:
        count = len(self.chosen_demands)
        if count > MOST_DEMANDS:
            raise InputError(f"--demands and --scale make {count} demands. Give at most {MOST_DEMANDS} in all.")
        if self.chosen_demands != [AS_GIVEN] and self.simulators != "large":
            raise InputError(
                f"--simulators {self.simulators} runs one demand as given. Leave out --scale and --demands."
            )

    def _check_simulators(self) -> None:
        """Options that `large` has no use for are let through, so that a study can vary `simulators` alone."""
        if self.simulators == "large":
            return
        chosen = f"--simulators {self.simulators}"
        if self.command is not None:
            raise InputError(f"{chosen} is for SUMO scenarios. Leave it out when you give --command.")
        if not self.area:
            raise InputError(f"{chosen} needs to know what the small one covers. Name signals or edges with --area.")
        if self.method == "analytic":
            raise InputError(f"{chosen} saves nothing with --method analytic, which simulates once. Leave one out.")
        starts = (self.start != "existing") + self.replications
        if self.simulators == "both" and self.budget <= (spent := starts + 2 * self.paired_plans * self.replications):
            raise InputError(
                f"--budget {self.budget} leaves nothing to search with: the start and the paired plans take {spent} "
                "runs. Raise --budget, or lower --paired-plans."
            )

    def _check_phases(self) -> None:
        """--pin and --ignore-turn-guideline are let through without them, so that a study can vary `vary` alone."""
        if self.simulators == "large" and self.method != "analytic":
            return
        other = "--method analytic" if self.method == "analytic" else f"--simulators {self.simulators}"
        if self.chooses_phases:
            raise InputError(f"{other} cannot choose phases. Leave it out, or take order and phases out of --vary.")
        if self.chooses_control:
            raise InputError(f"{other} cannot choose the control. Leave it out, or name one with --control.")

    @property
    def chooses_control(self) -> bool:
        return self.control == "best"

    @property
    def runs_free(self) -> bool:
        return self.coordination == "free"

    @property
    def chooses_phases(self) -> bool:
        return bool(_OF_PHASES & set(self.vary))

    @cached_property
    def chosen_objective(self) -> Objective:
        usual = "travel-time" if self.preset == "paper" else "delay"
        return read_objective(usual if self.objective is None else self.objective, self.reliability_ratio)

    @cached_property
    def demand_files(self) -> dict[str, Path]:
        return named_files(self.demands)

    @cached_property
    def chosen_demands(self) -> list[Demand]:
        return [Demand(name, scale) for name in self.demand_files or [""] for scale in self.scale]

    @cached_property
    def chosen_limits(self) -> dict[Limit, Own]:
        return read_limits(self.limits, self.reliability_ratio)

    @cached_property
    def edit_identity(self) -> str | None:
        """Name the edit once, since a file may change and a function may keep state while the search runs."""
        if isinstance(edit := self.edit_model, Path):
            return _name_and_hash(edit)
        return None if edit is None else f"{getattr(edit, '__name__', type(edit).__name__)} ({fingerprint_of(edit)})"

    @cached_property
    def start_identity(self) -> str:
        return _name_and_hash(self.start) if isinstance(self.start, Path) else self.start

    @property
    def files(self) -> dict[str, Path]:
        """Give each option that names one file."""
        return {field.name: value for field in fields(self) if isinstance(value := getattr(self, field.name), Path)}

    @property
    def chosen_max_delay_s(self) -> float | None:
        """The published algorithm has no such limit."""
        if self.max_delay is None:
            return None if self.preset == "paper" else float(LEVEL_LIMITS_S[-1])
        return None if self.max_delay == "none" else self.max_delay

    @property
    def chosen_traffic_model(self) -> str:
        return self.traffic_model or ("full" if self.preset == "paper" else "delay")

    def search_settings(self, learns: bool, own_estimate: bool = False) -> Settings:
        """Give the search's settings. `learns` says that the runs report each part of the estimate."""
        by_parts = learns and self.method == "metamodel" and self.constant.get("learn_parts") not in (False, "false")
        base = PAPER if self.preset == "paper" else PART_BY_PART if by_parts else Constants()
        if base is PART_BY_PART and own_estimate:
            base = OWN_ESTIMATE
        elif base is PART_BY_PART and not self.chosen_objective.counts_waiting:
            base = PARTS_AND_POLYNOMIAL
        if base.learn_parts and self.chooses_control:
            base = base.changed({"exploration": EXPLORATION_AMONG_CONTROLS})
        return Settings(
            budget=self.budget,
            seed=self.seed,
            method=self.method,
            replications=self.replications,
            random_start=self.start == "random",
            own_estimate=own_estimate,
            sample_share=self.sample_share,
            constants=base.changed(self.constant),
            demands=tuple(demand.name for demand in self.chosen_demands),
        )

    def to_json(self) -> dict[str, Any]:
        """A user's code and command are named by a hash, since that is what a resumed search must share."""
        content = TypeAdapter(Options).dump_python(self, mode="json", exclude={"edit_model", "objective", "limits"})
        content["vary"] = sorted(set(self.vary))
        content |= {"objective": self.chosen_objective.identity, "traffic_model": self.chosen_traffic_model}
        content["demands"] = list(self.demand_files)
        content["max_delay"] = self.chosen_max_delay_s or "none"
        content["cycle_step"] = self.cycle_step or 1
        content["limits"] = [measured.identity for measured in self.chosen_limits.values()]
        content["command"] = self.command and sealed_command(self.command)
        content["scheduler"] = self.scheduler and without_password(self.scheduler)
        return content | {"edit_model": self.edit_identity, "start": self.start_identity}


def parse_options(given: Mapping[str, Any]) -> Options:
    """Check the options, where None stands for one that was not given."""
    known = [field.name for field in fields(Options)]
    for name in given:
        if name not in known:
            raise InputError(f"There is no option '{name}'. {suggest(name, known)}")
    try:
        return Options(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
            raise cause from None
        raise InputError(f"{_flag(str(first['loc'][0]))} cannot be {first['input']!r}. {first['msg']}.") from None


def _name_and_hash(path: Path) -> str:
    return f"{path.name} ({hashlib.sha256(path.read_bytes()).hexdigest()[:12]})"


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
