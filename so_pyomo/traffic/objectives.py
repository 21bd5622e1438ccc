"""What a search may minimise. To add an objective, derive from `BuiltIn` and list it in OBJECTIVES."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from so_pyomo.traffic.measurement import Detail, Totals
from so_pyomo.units import labelled

RELIABILITY_RATIO = 1.43  # Chen, Osorio and Santos


class PriorShares(NamedTuple):
    """Prior shares say how much of a value comes from delay and from stops, before any fit. The rest is constant."""

    delay: float
    stops: float = 0.0
    sign: int = 1  # -1 if they lower it
    typical: float = 1.0  # its size, where no run says


class Estimates(Protocol):
    """A traffic model offers these estimates for the area, as Pyomo expressions."""

    delayed_veh: Any
    moving_veh: Any  # at the speed limit
    entering_veh_h: Any

    def person_delay_s(self) -> Any: ...

    def link_time_mean_s(self) -> Any: ...

    def link_time_sd_s(self) -> Any: ...

    def fitted(self, key: str, shares: PriorShares) -> Any:
        """Scale the model's delays and stops to fit the value that runs report under `key`."""

    def users(self, estimate: Callable[[Any], Any], what: str) -> Any:
        """Return the expression that a user's function makes of the Pyomo model."""


class Objective(ABC):
    name: str
    title: str  # in a heading or on an axis
    unit = "s"
    article = ""
    needs: Detail = "value"  # what a run must record
    needs_emissions = False
    counts_people = False  # whether each movement's delay is that of its people
    counts_waiting = True  # whether a vehicle that is kept out of the network makes it worse

    def __init__(self, reliability_ratio: float = RELIABILITY_RATIO) -> None:
        self.reliability_ratio = reliability_ratio

    @abstractmethod
    def estimate(self, model: Estimates) -> Any: ...

    @property
    def identity(self) -> str:
        """Return a text that, with the reliability ratio, identifies all that decides the objective's value."""
        return self.name

    @property
    def key(self) -> str:
        """Return the objective's key among a measurement's values."""
        return self.name

    @property
    def subject(self) -> str:
        """Return the objective's title as it stands at the start of a sentence."""
        keeps_case = not self.article or self.title[:2].isupper()
        return self.article + (self.title if keeps_case else self.title.lower())

    @property
    def label(self) -> str:
        return labelled(self.title, self.unit)

    @property
    def by_vehicles(self) -> "Objective":
        """Return the objective that stands in for this one in a model that knows only how many vehicles it holds."""
        return TravelTime() if self.needs == "links" else self if self.counts_waiting else Delay()


class BuiltIn(Objective):
    @abstractmethod
    def value(self, run: Totals) -> float: ...


class Delay(BuiltIn):
    name, title = "delay", "Mean delay"

    def value(self, run: Totals) -> float:
        return run.delay_s / (run.vehicles or 1)

    def estimate(self, model: Estimates) -> Any:
        """Apply Little's law over all the demand, since those turned away count too (Osorio and Selvam, Eq. 18)."""
        return 3600 * model.delayed_veh / model.entering_veh_h


class PersonDelay(BuiltIn):
    name, title, counts_people = "person-delay", "Mean delay per person", True

    def value(self, run: Totals) -> float:
        return run.person_delay_s / (run.people or 1)

    def estimate(self, model: Estimates) -> Any:
        return model.person_delay_s()

    @property
    def by_vehicles(self) -> Objective:
        return Delay()


class TravelTime(BuiltIn):
    name, title = "travel-time", "Mean travel time"

    def value(self, run: Totals) -> float:
        return run.travel_s / (run.vehicles or 1)

    def estimate(self, model: Estimates) -> Any:
        return 3600 * (model.delayed_veh + model.moving_veh) / model.entering_veh_h


class Vehicles(BuiltIn):
    name, title, unit, article = "vehicles", "Mean number of vehicles", "veh", "The "

    def value(self, run: Totals) -> float:
        return run.present_s / run.period_s

    def estimate(self, model: Estimates) -> Any:
        return model.delayed_veh + model.moving_veh


class LinkTimeMean(BuiltIn):
    name, title, needs = "link-time-mean", "Total link travel time", "links"

    def value(self, run: Totals) -> float:
        return sum(link.mean_s for link in run.links)

    def estimate(self, model: Estimates) -> Any:
        return model.link_time_mean_s()


class LinkTimeSd(BuiltIn):
    name, title, article, needs = "link-time-sd", "SD of total link travel time", "The ", "links"

    def value(self, run: Totals) -> float:
        return math.hypot(*(link.sd_s for link in run.links))

    def estimate(self, model: Estimates) -> Any:
        return model.link_time_sd_s()


class Reliability(BuiltIn):
    """Reliability is the mean link travel time plus a multiple of its SD (Chen, Osorio and Santos, Eq. 37)."""

    name, title, article, needs = "reliability", "Reliability objective", "The ", "links"

    def value(self, run: Totals) -> float:
        return LinkTimeMean().value(run) + self.reliability_ratio * LinkTimeSd().value(run)

    def estimate(self, model: Estimates) -> Any:
        return model.link_time_mean_s() + self.reliability_ratio * model.link_time_sd_s()


class Stops(BuiltIn):
    name, title, unit, article, counts_waiting = "stops", "Number of stops per vehicle", "", "The ", False

    def value(self, run: Totals) -> float:
        return run.stops / (run.vehicles or 1)

    def estimate(self, model: Estimates) -> Any:
        return model.fitted(self.key, PriorShares(delay=0.2, stops=0.8))  # a long queue stops a vehicle more than once


class Co2(BuiltIn):
    name, title, unit, needs_emissions, counts_waiting = "co2", "CO2 per vehicle", "g", True, False

    def value(self, run: Totals) -> float:
        return (run.co2_g or 0.0) / (run.vehicles or 1)

    def estimate(self, model: Estimates) -> Any:
        return model.fitted(self.key, PriorShares(delay=0.25, stops=0.1, typical=300.0))  # most is from cruising


OBJECTIVES: dict[str, type[BuiltIn]] = {
    kind.name: kind
    for kind in (Delay, PersonDelay, TravelTime, Vehicles, Stops, Co2, Reliability, LinkTimeMean, LinkTimeSd)
}


def values_of(run: Totals, reliability_ratio: float) -> dict[str, float]:
    """Compute each built-in objective that the run recorded enough for."""
    kinds = [kind for kind in OBJECTIVES.values() if run.links or kind.needs == "value"]
    kinds = [kind for kind in kinds if run.co2_g is not None or not kind.needs_emissions]
    return {kind.name: kind(reliability_ratio).value(run) for kind in kinds}
