"""The traffic that the analytical models see: lanes, turns and platoons. Only what carries flow is listed."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

MovementId = tuple[str, str]  # the road that it leaves, and the road that it enters


@dataclass(frozen=True)
class Lane:
    id: str
    road: str
    length_m: float
    speed_km_h: float
    entering_veh_h: float = 0.0  # trips that start here
    saturation_veh_h: float = 1800.0
    in_area: bool = True

    @property
    def free_time_s(self) -> float:
        return 3.6 * self.length_m / self.speed_km_h


@dataclass(frozen=True)
class Turn:
    from_lane: str
    to_lane: str
    flow_veh_h: float
    signal: str | None = None
    link_index: int | None = None  # its place in the signal's states
    occupancy: float = 1.0  # people in each vehicle


@dataclass(frozen=True)
class Crossing:
    """A crossing carries the pedestrians whom one of a signal's lights holds up."""

    signal: str
    link_index: int
    flow_per_h: float


@dataclass(frozen=True)
class Platoon:
    """A platoon is the vehicles that pass one signalled movement and then, with no signal between, another."""

    source: MovementId
    target: MovementId
    flow_veh_h: float
    travel_s: float  # from stop line to stop line, at the speed limit


@dataclass(frozen=True)
class Route:
    roads: tuple[str, ...]
    flow_veh_h: float


@dataclass(frozen=True)
class Movement:
    """A movement joins the signalled turns from one road into another."""

    id: MovementId
    signal: str
    link_index: int
    lane_flows_veh_h: dict[str, float]

    @property
    def flow_veh_h(self) -> float:
        return sum(self.lane_flows_veh_h.values())


@dataclass(frozen=True)
class Network:
    lanes: tuple[Lane, ...]
    turns: tuple[Turn, ...]
    platoons: tuple[Platoon, ...] = ()
    period_min: float = 60.0  # how long these flows last
    routes: tuple[Route, ...] = field(default=(), compare=False)  # for route choice; only with an area
    crossings: tuple[Crossing, ...] = ()  # only those in the area
    walkers_per_h: float = 0.0
    people_per_h: float = 0.0  # everyone who counts, pedestrians too
    foes: dict[str, dict[int, frozenset[int]]] = field(default_factory=dict)  # by signal and link index, if known

    @cached_property
    def lane(self) -> dict[str, Lane]:
        return {lane.id: lane for lane in self.lanes}

    @cached_property
    def turns_from(self) -> dict[str, list[Turn]]:
        turns: dict[str, list[Turn]] = {lane.id: [] for lane in self.lanes}
        for turn in self.turns:
            turns[turn.from_lane].append(turn)
        return turns

    @cached_property
    def flow_veh_h(self) -> dict[str, float]:
        """Return the flow into each lane."""
        flows = {lane.id: lane.entering_veh_h for lane in self.lanes}
        for turn in self.turns:
            flows[turn.to_lane] += turn.flow_veh_h
        return flows

    @cached_property
    def road_flow_veh_h(self) -> dict[str, float]:
        flows: dict[str, float] = {}
        for lane in self.lanes:
            flows[lane.road] = flows.get(lane.road, 0.0) + self.flow_veh_h[lane.id]
        return flows

    def is_in_area(self, movement: Movement) -> bool:
        return any(self.lane[lane].in_area for lane in movement.lane_flows_veh_h)

    @cached_property
    def entering_area_veh_h(self) -> float:
        inside = {lane.id for lane in self.lanes if lane.in_area}
        crossing = (turn.flow_veh_h for turn in self.turns if turn.to_lane in inside and turn.from_lane not in inside)
        return sum(crossing) + sum(lane.entering_veh_h for lane in self.lanes if lane.in_area)

    @cached_property
    def movements(self) -> dict[MovementId, Movement]:
        turns: dict[MovementId, list[Turn]] = defaultdict(list)
        for turn in self.turns:
            if turn.signal is not None:
                turns[self.lane[turn.from_lane].road, self.lane[turn.to_lane].road].append(turn)
        return {name: _movement(name, its_turns) for name, its_turns in turns.items()}

    @cached_property
    def movements_at(self) -> dict[str, list[Movement]]:
        """Group the movements by signal. A signal that nobody uses is missing."""
        movements: dict[str, list[Movement]] = {}
        for movement in self.movements.values():
            movements.setdefault(movement.signal, []).append(movement)
        return movements

    def around(self, signals: Collection[str], platoons_of: str | None = None) -> "Network":
        """Keep only the turns and crossings of some signals, with the same flows, and the platoons to and from one."""
        turns = tuple(turn for turn in self.turns if turn.signal in signals)
        entering = {lane: self.flow_veh_h[lane] for turn in turns for lane in (turn.from_lane, turn.to_lane)}
        for turn in turns:
            entering[turn.to_lane] -= turn.flow_veh_h
        lanes = tuple(replace(self.lane[lane], entering_veh_h=flow) for lane, flow in entering.items())
        ends = ((each, {self.movements[end].signal for end in (each.source, each.target)}) for each in self.platoons)
        platoons = tuple(each for each, own in ends if platoons_of in own and own <= set(signals))
        crossings = tuple(crossing for crossing in self.crossings if crossing.signal in signals)
        return replace(self, lanes=lanes, turns=turns, platoons=platoons, routes=(), crossings=crossings)


def _movement(name: MovementId, turns: list[Turn]) -> Movement:
    flows: dict[str, float] = defaultdict(float)
    for turn in turns:
        flows[turn.from_lane] += turn.flow_veh_h
    busiest = max(turns, key=lambda turn: turn.flow_veh_h)
    assert busiest.signal is not None and busiest.link_index is not None
    return Movement(name, busiest.signal, busiest.link_index, dict(flows))


def movement_name(movement: MovementId) -> str:
    """Return the name by which measurements refer to a movement."""
    return ">".join(movement)
