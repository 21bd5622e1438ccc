"""Drawing plans to sample: uniformly, or from the queueing model's inverse cdfs (Tay and Osorio)."""

from collections.abc import Callable

import numpy as np

from so_pyomo.control.controllers.rounding import stretch
from so_pyomo.control.layout import Layout
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.traffic_models.queues.inverse_cdf import draw_service_rates
from so_pyomo.formulation.traffic_models.queues.lanes import merge_into_queues
from so_pyomo.modelling.problem import Point
from so_pyomo.traffic.capacity import LEAST_GREEN_SHARE, discharge_rate
from so_pyomo.traffic.network import Network


def sampler(name: str, problem: SignalProblem, network: Network) -> Callable[[np.random.Generator], Point]:
    if name == "uniform" or "splits" not in problem.layout.vary:
        return problem.draw
    return InverseCdfSampler(problem, network).draw


class InverseCdfSampler:
    """A queueing model sees only splits, so all else is drawn uniformly, and so are signals with two rings."""

    def __init__(self, problem: SignalProblem, network: Network) -> None:
        self.problem = problem
        self.queues = merge_into_queues(network)
        self.unsignalled = {queue: (network.lane[queue].saturation_veh_h,) * 2 for queue in self.queues.queues}
        self.junctions = {name: _Junction(problem.layout, network, name) for name in network.movements_at}

    def draw(self, rng: np.random.Generator) -> Point:
        problem, point, ranges = self.problem, self.problem.draw(rng), dict(self.unsignalled)
        for name, junction in self.junctions.items():
            cycle_s = point[problem.cycles[name]] if name in problem.cycles else junction.signal.cycle_s
            ranges |= junction.service_ranges_veh_h(cycle_s)
        rates = draw_service_rates(self.queues, ranges, rng)
        for name, signal in problem.layout.tuned.items():
            if signal.shortest_s and name in self.junctions and len(signal.rings) == 1:
                cycle_s = point[problem.cycles[name]]
                longest_s = [signal.longest_s(phase) or np.inf for phase in signal.shortest_s]
                greens_s = np.minimum(self.junctions[name].greens_s(rates, cycle_s), longest_s)
                problem.set_times(point, name, greens_s, signal.cycle_of(greens_s), point[problem.offsets[name]])
        return point


class _Junction:
    """Hold Eq. 9 at one signal, with a row for each lane and a column for each phase."""

    def __init__(self, layout: Layout, network: Network, name: str) -> None:
        self.signal = signal = layout.signals[name]
        self.lanes = list(dict.fromkeys(lane for m in network.movements_at[name] for lane in m.lane_flows_veh_h))
        self.saturation_veh_h = np.array([network.lane[lane].saturation_veh_h for lane in self.lanes])
        discharge = np.array([_mean_discharge(layout, network, name, lane) for lane in self.lanes])
        shortest_s = [signal.shortest_s.get(phase, duration_s) for phase, duration_s in enumerate(signal.durations_s)]
        self.assured_s = discharge @ (np.array(shortest_s) * np.isin(range(len(shortest_s)), signal.program.order))
        self.discharge = discharge[:, list(signal.shortest_s)]
        # Unweighted, a nearly empty lane would talk down the green of a busy one beside it.
        weights = np.array([network.flow_veh_h[lane] for lane in self.lanes]) / self.saturation_veh_h
        self.inverse = np.linalg.pinv(self.discharge * weights[:, None]) * weights

    def service_ranges_veh_h(self, cycle_s: float) -> dict[str, tuple[float, float]]:
        """Bound each service rate by giving all the spare time to the lane's worst or best phase (Eq. 23 and 24)."""
        spare_s = cycle_s - self.signal.shortest_cycle_s
        extremes = (self.discharge.min(axis=1), self.discharge.max(axis=1)) if self.discharge.size else (0.0, 0.0)
        shares = (np.maximum((self.assured_s + spare_s * rate) / cycle_s, LEAST_GREEN_SHARE) for rate in extremes)
        least, greatest = ((self.saturation_veh_h * share).tolist() for share in shares)
        return dict(zip(self.lanes, zip(least, greatest, strict=True), strict=True))

    def greens_s(self, rates_veh_h: dict[str, float], cycle_s: float) -> Point:
        """Find the greens of Eq. B.45, scaled to fill the cycle, with no green below its minimum."""
        shortest_s, available_s = np.array(list(self.signal.shortest_s.values())), cycle_s - self.signal.fixed_s
        wanted_s = cycle_s * np.array([rates_veh_h[lane] for lane in self.lanes]) / self.saturation_veh_h
        greens_s = shortest_s + np.maximum(self.inverse @ (wanted_s - self.assured_s), 0)
        return stretch(greens_s * available_s / greens_s.sum(), shortest_s, available_s)


def _mean_discharge(layout: Layout, network: Network, name: str, lane: str) -> Point:
    """Return the share of the saturation flow that the lane gets in each phase, averaged over its vehicles."""
    road, turns = network.lane[lane].road, network.turns_from[lane]
    links = [
        (turn.link_index, turn.flow_veh_h) for turn in turns if turn.signal == name and turn.link_index is not None
    ]
    phases = layout.signals[name].program.phases
    rates = [[discharge_rate(network, name, phase.state, index, road) for phase in phases] for index, _ in links]
    return np.average(rates, axis=0, weights=[flow for _, flow in links])
