"""What a search may minimise. To add an objective, derive from `Objective` and list it in OBJECTIVES."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from so_pyomo.traffic.measurement import Detail, Totals

RELIABILITY_RATIO = 1.43  # Chen, Osorio and Santos


class Estimates(Protocol):
    """What a traffic model says of the area, as Pyomo expressions."""

    delayed_veh: Any
    moving_veh: Any  # at the speed limit
    entering_veh_h: Any

    def person_delay_s(self) -> Any: ...

    def link_time_mean_s(self) -> Any: ...

    def link_time_sd_s(self) -> Any: ...


@dataclass(frozen=True)
class Objective(ABC):
    reliability_ratio: float = RELIABILITY_RATIO

    name: ClassVar[str]
    title: ClassVar[str]  # in a heading or on an axis
    unit: ClassVar[str] = "s"
    article: ClassVar[str] = ""
    needs: ClassVar[Detail] = "value"  # what a run must record
    counts_people: ClassVar[bool] = False  # whether each movement's delay is that of its people

    @abstractmethod
    def value(self, run: Totals) -> float: ...

    @abstractmethod
    def estimate(self, model: Estimates) -> Any: ...

    @property
    def subject(self) -> str:
        """At the start of a sentence."""
        keeps_case = not self.article or self.title[:2].isupper()
        return self.article + (self.title if keeps_case else self.title.lower())

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})"

    @property
    def by_vehicles(self) -> "Objective":
        """What stands in for it in a model that knows only how many vehicles it holds."""
        return TravelTime() if self.needs == "links" else self


class Delay(Objective):
    name, title = "delay", "Mean delay"

    def value(self, run: Totals) -> float:
        return run.delay_s / (run.vehicles or 1)

    def estimate(self, model: Estimates) -> Any:
        """By Little's law, over all the demand, since those turned away count too (Osorio and Selvam, Eq. 18)."""
        return 3600 * model.delayed_veh / model.entering_veh_h


class PersonDelay(Objective):
    name, title, counts_people = "person-delay", "Mean delay per person", True

    def value(self, run: Totals) -> float:
        return run.person_delay_s / (run.people or 1)

    def estimate(self, model: Estimates) -> Any:
        return model.person_delay_s()

    @property
    def by_vehicles(self) -> Objective:
        return Delay()


class TravelTime(Objective):
    name, title = "travel-time", "Mean travel time"

    def value(self, run: Totals) -> float:
        return run.travel_s / (run.vehicles or 1)

    def estimate(self, model: Estimates) -> Any:
        return 3600 * (model.delayed_veh + model.moving_veh) / model.entering_veh_h


class Vehicles(Objective):
    name, title, unit, article = "vehicles", "Mean number of vehicles", "veh", "The "

    def value(self, run: Totals) -> float:
        return run.present_s / run.period_s

    def estimate(self, model: Estimates) -> Any:
        return model.delayed_veh + model.moving_veh


class LinkTimeMean(Objective):
    name, title, needs = "link-time-mean", "Total link travel time", "links"

    def value(self, run: Totals) -> float:
        return sum(link.mean_s for link in run.links)

    def estimate(self, model: Estimates) -> Any:
        return model.link_time_mean_s()


class LinkTimeSd(Objective):
    name, title, article, needs = "link-time-sd", "SD of total link travel time", "The ", "links"

    def value(self, run: Totals) -> float:
        return math.hypot(*(link.sd_s for link in run.links))

    def estimate(self, model: Estimates) -> Any:
        return model.link_time_sd_s()


class Reliability(Objective):
    """Chen, Osorio and Santos, Eq. 37."""

    name, title, article, needs = "reliability", "Reliability objective", "The ", "links"

    def value(self, run: Totals) -> float:
        return LinkTimeMean().value(run) + self.reliability_ratio * LinkTimeSd().value(run)

    def estimate(self, model: Estimates) -> Any:
        return model.link_time_mean_s() + self.reliability_ratio * model.link_time_sd_s()


OBJECTIVES: dict[str, type[Objective]] = {
    kind.name: kind for kind in (Delay, PersonDelay, TravelTime, Vehicles, Reliability, LinkTimeMean, LinkTimeSd)
}


def values_of(run: Totals, reliability_ratio: float) -> dict[str, float]:
    """Each objective that the run recorded enough for."""
    kinds = [kind for kind in OBJECTIVES.values() if run.links or kind.needs == "value"]
    return {kind.name: kind(reliability_ratio).value(run) for kind in kinds}
