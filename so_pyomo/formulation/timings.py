"""A plan as Pyomo variables, and the rules that keep it safe. One function for each constraint family."""

import math

import pyomo.environ as pyo

from so_pyomo.control.layout import Layout
from so_pyomo.control.safety import PROTECTED, YIELDING
from so_pyomo.formulation.queues.equations import Relation
from so_pyomo.formulation.queues.formulas import Value
from so_pyomo.traffic.network import Network

OPPOSING_FLOW_SCALE_VEH_H = 800.0  # a gap of 4.5 s in a Poisson stream of q has the chance exp(-q / 800)
EXTENSION_S_PER_VEH_H = 0.06  # a lane of 500 veh/h holds an actuated green some 30 s past its minimum
LEAST_YIELDING_RATE = 0.2
LEAST_GREEN_SHARE = 0.005  # a turn that is never green would otherwise divide by zero


def add_timings(model: pyo.ConcreteModel, layout: Layout) -> None:
    add_timing_variables(model, layout)
    add_green_time(model)
    add_cycle_time(model, layout)
    add_minimum_green(model, layout)
    add_common_cycle(model, layout)
    add_offset_time(model)
    if "splits" not in layout.vary:
        add_kept_splits(model, layout)


def add_timing_variables(model: pyo.ConcreteModel, layout: Layout) -> None:
    """Each starts at the existing plan. A cycle or an offset that does not vary is fixed."""
    tuned = layout.tuned
    model.signals = pyo.Set(initialize=list(tuned))
    model.phases = pyo.Set(dimen=2, initialize=[(name, phase) for name in tuned for phase in tuned[name].shortest_s])
    model.split = pyo.Var(model.phases, bounds=(0, 1))
    model.green = pyo.Var(model.phases, bounds=(1, None))
    model.cycle = pyo.Var(model.signals)
    model.offset = pyo.Var(model.signals)
    model.offset_share = pyo.Var(model.signals)
    for name, signal in tuned.items():
        for phase in signal.shortest_s:
            model.green[name, phase].set_value(signal.durations_s[phase], skip_validation=True)
            model.green[name, phase].setub(signal.longest_s(phase))
            model.split[name, phase] = signal.durations_s[phase] / signal.cycle_s
        model.cycle[name] = signal.cycle_s
        model.offset[name] = signal.program.offset_s
        model.offset_share[name] = signal.program.offset_s / signal.cycle_s
        if name in layout.cycle_ranges_s:
            model.cycle[name].bounds = layout.cycle_ranges_s[name]
        else:
            model.cycle[name].fix()
        if not layout.offset_varies(name):
            model.offset[name].fix()


def add_green_time(model: pyo.ConcreteModel) -> None:
    @model.Constraint(model.phases)
    def green_time(m: pyo.Block, signal: str, phase: int) -> Relation:
        return m.green[signal, phase] == m.split[signal, phase] * m.cycle[signal]


def add_cycle_time(model: pyo.ConcreteModel, layout: Layout) -> None:
    """Osorio and Bierlaire, Eq. 10: the greens and the fixed phases fill the cycle."""

    @model.Constraint([name for name, signal in layout.tuned.items() if signal.shortest_s])
    def cycle_time(m: pyo.Block, name: str) -> Relation:
        signal = layout.signals[name]
        return sum(m.green[name, phase] for phase in signal.shortest_s) + signal.fixed_s == m.cycle[name]


def add_minimum_green(model: pyo.ConcreteModel, layout: Layout) -> None:
    """Eq. 14."""

    @model.Constraint(model.phases)
    def minimum_green(m: pyo.Block, signal: str, phase: int) -> Relation:
        return m.green[signal, phase] >= layout.signals[signal].shortest_s[phase]


def add_common_cycle(model: pyo.ConcreteModel, layout: Layout) -> None:
    @model.Constraint([name for name in layout.cycle_ranges_s if layout.leader.get(name, name) != name])
    def common_cycle(m: pyo.Block, signal: str) -> Relation:
        return m.cycle[signal] == m.cycle[layout.leader[signal]]


def add_offset_time(model: pyo.ConcreteModel) -> None:
    @model.Constraint(model.signals)
    def offset_time(m: pyo.Block, signal: str) -> Relation:
        return m.offset[signal] == m.offset_share[signal] * m.cycle[signal]


def add_kept_splits(model: pyo.ConcreteModel, layout: Layout) -> None:
    """When the cycle varies and the splits do not, each green keeps its share to within a second."""

    @model.Constraint(model.phases)
    def kept_splits(m: pyo.Block, name: str, phase: int) -> Relation:
        signal = layout.signals[name]
        share = signal.durations_s[phase] / (signal.cycle_s - signal.fixed_s)
        return (-1, m.green[name, phase] - share * (m.cycle[name] - signal.fixed_s), 1)


def cycle_of(model: pyo.ConcreteModel, layout: Layout, name: str) -> Value:
    return model.cycle[name] if name in layout.tuned else layout.signals[name].cycle_s


def phase_shares(model: pyo.ConcreteModel, layout: Layout, name: str) -> list[Value]:
    """Each phase's share of the cycle, at a signal that is tuned or one that is left alone."""
    signal, cycle = layout.signals[name], cycle_of(model, layout, name)
    return [
        model.split[name, phase] if phase in signal.shortest_s else duration / cycle
        for phase, duration in enumerate(signal.durations_s)
    ]


def used_durations_s(model: pyo.ConcreteModel, layout: Layout, network: Network, name: str) -> list[Value]:
    """How long an actuated signal's phases last on average: what their traffic needs, unless a maximum cuts in."""
    signal, cycle = layout.signals[name], cycle_of(model, layout, name)
    durations = []
    for phase, share in zip(signal.program.phases, phase_shares(model, layout, name), strict=True):
        served = [m for m in network.movements_at[name] if phase.state[m.link_index] in PROTECTED]
        flow_veh_h = max((flow for movement in served for flow in movement.lane_flows_veh_h.values()), default=0.0)
        needed_s, shortest_s = 1 + EXTENSION_S_PER_VEH_H * flow_veh_h, phase.min_duration_s or phase.duration_s
        durations.append(shortest_s + needed_s * pyo.tanh((share * cycle - shortest_s) / needed_s))
    return durations


def capacity_shares(model: pyo.ConcreteModel, layout: Layout, network: Network, name: str) -> list[Value]:
    """The most of the cycle that each phase can have. An actuated one takes it while the others last as usual."""
    shares = phase_shares(model, layout, name)
    if not layout.signals[name].actuated:
        return shares
    used, cycle = used_durations_s(model, layout, network, name), cycle_of(model, layout, name)
    return [share * cycle / (sum(used) - own + share * cycle) for share, own in zip(shares, used, strict=True)]


def discharge_rates(layout: Layout, network: Network, name: str, link_index: int, road: str) -> list[float]:
    """In each phase, the share of the saturation flow that a link gets. A yielding green waits for gaps."""
    rates = []
    for phase in layout.signals[name].program.phases:
        letter = phase.state[link_index]
        if letter in YIELDING:
            others = [m for m in network.movements_at[name] if m.id[0] != road and phase.state[m.link_index] == "G"]
            gaps = math.exp(-sum(movement.flow_veh_h for movement in others) / OPPOSING_FLOW_SCALE_VEH_H)
            rates.append(max(gaps, LEAST_YIELDING_RATE))
        else:
            rates.append(float(letter in PROTECTED))
    return rates


def lane_capacity_veh_h(model: pyo.ConcreteModel, layout: Layout, network: Network, lane_id: str) -> Value:
    """Chen, Eq. 43. Turns that share a lane take up its time one after the other."""
    lane, turns = network.lane[lane_id], network.turns_from[lane_id]
    flows: dict[tuple[str, tuple[float, ...]], float] = {}
    for turn in turns:
        if turn.signal is not None and turn.link_index is not None and layout.signals[turn.signal].cycle_s:
            key = turn.signal, tuple(discharge_rates(layout, network, turn.signal, turn.link_index, lane.road))
            flows[key] = flows.get(key, 0.0) + turn.flow_veh_h
    if not flows:
        return lane.saturation_veh_h
    greens = []
    for name, rates in flows:
        shares = capacity_shares(model, layout, network, name)
        greens.append(
            sum(rate * share for rate, share in zip(rates, shares, strict=True) if rate)
            if any(rates)
            else LEAST_GREEN_SHARE
        )
    if len(greens) == 1:
        return lane.saturation_veh_h * greens[0]
    total = sum(flows.values())
    return lane.saturation_veh_h / sum(flow / total / green for flow, green in zip(flows.values(), greens, strict=True))
