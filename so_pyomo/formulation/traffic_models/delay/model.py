"""The delay of each signalled movement, as a weighted sum of terms that see the cycle and the offsets.

The weights start at what traffic theory says. Each run then corrects them, movement by movement.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

import pyomo.environ as pyo

from so_pyomo.formulation.traffic_models.delay.terms import TermBuilder, timed_movements
from so_pyomo.formulation.traffic_models.delay.variance import add_link_variance
from so_pyomo.formulation.traffic_models.estimates import TrafficModel
from so_pyomo.modelling.components import Expressions, Set, expressions, present_values, shared
from so_pyomo.modelling.problem import Part, Term, Value
from so_pyomo.traffic.capacity import Lights, lane_capacity_veh_h
from so_pyomo.traffic.network import Movement, MovementId, Network, movement_name

# These, and the spreads below, were tuned on the benchmark.
LEAST_NOISE_S, NOISE_OF_ONE_VEHICLE_S = 0.25, 7.5
USUAL_DELAY_S = 20.0
MOST_BOTTLENECKS = 5
LEAST_BLOCKED_SHARE = 0.1  # of a road's traffic; a judgement
# Each term's prior weight, how far the weight may plausibly be from that, and its lower bound.
PRIORS = {
    "red": (1.0, 0.4, 0.2),
    "red_at_max": (0.05, 0.1, 0.0),
    "max_out": (0.05, 0.15, 0.0),
    "yield": (1.0, 1.5, 0.0),
    "jam": (0.5, 0.3, 0.4),
    "overflow": (0.5, 0.6, 0.0),
    "overflow_80": (0.0, 0.4, 0.0),
    "overflow_60": (0.0, 0.2, 0.0),
    "overflow_40": (0.0, 0.1, 0.0),
    "overflow_usual": (0.1, 0.3, 0.0),
    "bottleneck": (0.0, 0.5, 0.0),
    "blocked": (0.0, 1.0, 0.0),
    "spillback": (0.05, 0.2, 0.0),
    "held": (1.0, 0.2, 0.7),  # a lock-up is too rare for the runs to price it, so this stays high
    "platoon": (1.0, 0.4, 0.0),
    "platoon_lag": (0.0, 0.3, -math.inf),
    "constant": (4.0, 8.0, -math.inf),
    "cycle": (0.0, 0.03, -math.inf),
    "split": (0.0, 10.0, -math.inf),
    "setting": (0.0, 2.0, -math.inf),
    "setting_coordinated": (2.0, 3.0, -math.inf),
    "unusual": (1.0, 1.0, 0.2),
}

Terms = dict[MovementId, dict[str, Value]]


class DelayModel(TrafficModel):
    def _fill(self) -> Value:
        block, layout, network = self.block, self.layout, self.network
        movements = [movement for movement in timed_movements(layout, network) if network.is_in_area(movement)]
        flows = {movement.id: movement.flow_veh_h for movement in movements}
        doc = "The pairs of roads that meet at a signal and carry traffic [-]"
        block.movements = Set(dimen=2, initialize=list(flows), doc=doc)
        block.flow = pyo.Param(block.movements, initialize=flows, doc="From the first run, or from turns.csv [veh/h]")
        add_lane_saturation(block, self.lights.at_capacity, network, movements)
        self._builder = TermBuilder(block, layout, network, self.lights, self.weights)
        add_delay(block, terms := self._terms(movements))
        self.parts = [self._part(movement, terms[movement.id]) for movement in movements]
        return sum(block.flow[movement] * block.delay[movement] for movement in block.movements) / 3600

    def _terms(self, movements: list[Movement]) -> Terms:
        terms = {movement.id: self._builder.terms(movement) for movement in movements}
        add_bottleneck_terms(self.block, terms, self.network)
        add_blocked_terms(self.block, terms, self.network)
        return terms

    def movement_delays_s(self) -> dict[str, Value]:
        return {movement_name(movement): self.block.delay[movement] for movement in self.block.movements}

    def stopped_share(self, movement: Movement) -> Value:
        return self._builder.stopped_share(movement)

    def delayed_riders(self) -> Value:
        block = self.block
        people = {movement: sum(self.weights[movement].values()) for movement in block.movements}
        block.riders = pyo.Param(block.movements, initialize=people, doc="The people in a movement's vehicles [1/h]")
        return sum(block.riders[movement] * block.delay[movement] for movement in block.movements) / 3600

    def link_delay_s(self) -> Value:
        """Sum the mean delay over the roads that lead to signals."""
        block, road_flows = self.block, defaultdict[str, float](float)
        for movement, flow in block.flow.items():
            road_flows[movement[0]] += flow
        shares = {movement: flow / road_flows[movement[0]] for movement, flow in block.flow.items()}
        return sum(share * block.delay[movement] for movement, share in shares.items())

    def link_variance_s2(self) -> Value:
        self.parts += add_link_variance(self.block, self._builder)
        return sum(self.block.variance.values())

    def link_time_sd_s(self) -> Value:
        """An earlier run's state has the variance of an earlier fit. A step of Heron's method brings it up to date."""
        root = super().link_time_sd_s()
        return (root + sum(self.block.variance.values()) / root) / 2

    def _part(self, movement: Movement, names: Iterable[str]) -> Part:
        keys, vehicles = [(*movement.id, name) for name in names], movement.flow_veh_h * self.network.period_min / 60
        terms = [Term(self.block.delay_term[key], self.block.delay_weight[key], *_prior(key[2])) for key in keys]
        noise_s = LEAST_NOISE_S + NOISE_OF_ONE_VEHICLE_S / math.sqrt(vehicles)
        return Part(movement_name(movement.id), terms, noise_s, USUAL_DELAY_S)


def add_lane_saturation(block: pyo.Block, lights: Lights, network: Network, movements: list[Movement]) -> None:
    lanes = dict.fromkeys(lane for movement in movements for lane in movement.lane_flows_veh_h)
    block.lanes = Set(initialize=list(lanes), doc="The lanes that the movements leave from [-]")

    @expressions(block, block.lanes)
    def capacity(_: pyo.Block, lane: str) -> Value:
        """The saturation flow · G (Chen, Osorio and Santos, Eq. 43) [veh/h]"""
        return lane_capacity_veh_h(network, lights, lane)

    @expressions(block, block.lanes)
    def saturation(b: pyo.Block, lane: str) -> Value:
        """X, the lane's flow / capacity [-]"""
        return network.flow_veh_h[lane] / b.capacity[lane]


def add_delay(block: pyo.Block, terms: Terms) -> None:
    values = {(*movement, name): value for movement, own in terms.items() for name, value in own.items()}
    block.delay_term_index = Set(dimen=3, initialize=list(values), doc="Each movement with each of its terms [-]")
    doc = "One cause of the movement's delay [s; `constant`, `split` and `setting` have none]"
    block.delay_term = Expressions(block.delay_term_index, initialize=values, doc=doc)
    priors = {key: _prior(key[2])[0] for key in values}
    doc = "Starts at traffic theory's value, and is fitted to the movement's simulated delays [s for each unit]"
    block.delay_weight = pyo.Param(block.delay_term_index, mutable=True, initialize=priors, doc=doc)

    @expressions(block, block.movements)
    def delay(b: pyo.Block, road: str, next_road: str) -> Value:
        """Σ delay_weight · delay_term, for each vehicle [s]"""
        keys = [(road, next_road, name) for name in terms[road, next_road]]
        return sum(b.delay_weight[key] * b.delay_term[key] for key in keys)


def add_bottleneck_terms(block: pyo.Block, terms: Terms, network: Network) -> None:
    """A long queue also holds up traffic that is bound elsewhere. The runs show whose."""
    jams_s = dict(zip(terms, present_values(own["jam"] for own in terms.values()), strict=True))
    jammed = [movement for movement in terms if jams_s[movement] > USUAL_DELAY_S]
    jammed.sort(key=lambda movement: -jams_s[movement] * network.movements[movement].flow_veh_h)
    worst: dict[str, MovementId] = {}  # by road
    for movement in jammed:
        worst.setdefault(movement[0], movement)
    for rank, source in enumerate(list(worst.values())[:MOST_BOTTLENECKS]):
        jam = shared(block, ("bottleneck", *source), terms[source]["jam"])
        for movement, own in terms.items():
            if movement != source:
                own[f"bottleneck_{rank}"] = jam


def add_blocked_terms(block: pyo.Block, terms: Terms, network: Network) -> None:
    """A jam that a new plan makes backs up to the signal before, and holds up all of the road that feeds it."""
    ahead: dict[str, dict[MovementId, float]] = defaultdict(lambda: defaultdict(float))  # by road: shares of its flow
    for platoon in network.platoons:
        if platoon.target in terms and (road := platoon.source[0]) != platoon.target[0]:
            ahead[road][platoon.target] += platoon.flow_veh_h / network.road_flow_veh_h[road]
    for (road, _), own in terms.items():
        targets = ahead[road].items()
        if jams := [share * terms[target]["jam"] for target, share in targets if share >= LEAST_BLOCKED_SHARE]:
            own["blocked"] = shared(block, ("blocked", road), sum(jams))


def _prior(name: str) -> tuple[float, float, float]:
    return PRIORS[name if name in PRIORS else name.partition("_")[0]]
