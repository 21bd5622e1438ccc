"""The demands that one plan must serve."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from operator import attrgetter
from typing import NamedTuple, TypeVar

from so_pyomo.traffic.measurement import Measurement
from so_pyomo.traffic.network import Network

Item = TypeVar("Item")
GROWTH = 0.15  # every validation also tries this much more traffic


class Demand(NamedTuple):
    """A demand is the scenario's own traffic or that of a named route file, times a factor."""

    routes: str = ""
    scale: float = 1.0

    @property
    def name(self) -> str:
        if self.scale == 1 and self.routes:
            return self.routes
        return f"{self.routes} at scale {self.scale:g}".removeprefix(" at ")

    @property
    def grown(self) -> "Demand":
        return self._replace(scale=round(self.scale * (1 + GROWTH), 6))


AS_GIVEN = Demand()


class Traffic(NamedTuple):
    """This is one demand as a model sees it, and the run of the existing plan that showed that, if there was one."""

    network: Network
    first: Measurement | None = None


def of_demand(name: str, place: int) -> str:
    """Name a part of the estimate for the demand at this place, from 0. No road's or signal's id has a line break."""
    return f"{name}\n{place}" if place and name else name


def whatever_the_demand(name: str) -> str:
    return name.partition("\n")[0]


def heaviest(demands: Sequence[Traffic]) -> int:
    """Give the place of the demand with the most vehicles."""
    return max(range(len(demands)), key=lambda place: demands[place].network.entering_area_veh_h)


def envelope(demands: Sequence[Traffic]) -> Network:
    """Give each flow at its highest. What is decided on this, such as which turns need protection, holds for all."""
    networks = [each.network for each in demands]
    if len(networks) == 1:
        return networks[0]
    return replace(
        networks[heaviest(demands)],
        lanes=_highest((each.lanes for each in networks), ["id"], "entering_veh_h"),
        turns=_highest((each.turns for each in networks), ["from_lane", "to_lane"], "flow_veh_h"),
        platoons=_highest((each.platoons for each in networks), ["source", "target"], "flow_veh_h"),
        crossings=_highest((each.crossings for each in networks), ["signal", "link_index"], "flow_per_h"),
    )


def _highest(groups: Iterable[Sequence[Item]], keys: Sequence[str], flow: str) -> tuple[Item, ...]:
    ascending = sorted(chain.from_iterable(groups), key=attrgetter(flow))
    by_key = {attrgetter(*keys)(item): item for item in ascending}
    return tuple(by_key[key] for key in sorted(by_key))
