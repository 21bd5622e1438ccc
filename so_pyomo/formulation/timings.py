"""A plan as Pyomo variables, and the rules that keep it safe. One function for each constraint family."""

from itertools import product

import pyomo.environ as pyo

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.settings import FAMILIES, KEYED_IN, Setting
from so_pyomo.control.controllers.times import Times
from so_pyomo.control.layout import Layout
from so_pyomo.control.safety.clearances import Clearance
from so_pyomo.modelling.components import Set, constraints, expressions
from so_pyomo.modelling.problem import Component, Relation, Value

OWN_RULES = {
    "green_range": "min_green ≤ green, less the 1 or 2 s that the controller needs between them [s]",
    "ring_barrier": "On side 1 or 2 of the barriers, both NEMA rings have the same Σ (green + yellow + red) [s]",
}


def add_timings(model: pyo.ConcreteModel, layout: Layout) -> None:
    add_timing_variables(model, layout)
    add_keyed_in(model)
    add_settings(model, layout)
    add_green_time(model)
    add_cycle_time(model, layout)
    add_minimum_green(model, layout)
    add_clearances(model, layout)
    add_common_cycle(model, layout)
    add_offset_time(model)
    if "splits" not in layout.vary:
        add_kept_splits(model, layout)
    add_own_rules(model, layout)


def add_timing_variables(model: pyo.ConcreteModel, layout: Layout) -> None:
    """Add the timing variables, which start at the existing plan. A cycle or an offset that does not vary is fixed."""
    tuned = layout.tuned
    phases = [(name, phase) for name in tuned for phase in tuned[name].shortest_s]
    model.signals = Set(initialize=list(tuned), doc="The signals that are tuned [-]")
    model.phases = Set(dimen=2, initialize=phases, doc="The phases whose time varies, as signal and index [-]")
    model.split = pyo.Var(model.phases, bounds=(0, 1), doc="The phase's share of the cycle [-]")
    doc = "The phase's duration. With detectors, a rule on it holds for every green shown [s]"
    model.green = pyo.Var(model.phases, bounds=(1, None), doc=doc)
    model.cycle = pyo.Var(model.signals, doc="If it runs free, the cycle with every green at its maximum [s]")
    model.offset = pyo.Var(model.signals, doc="When phase 0 starts, or the controller's own reference comes [s]")
    model.offset_share = pyo.Var(model.signals, doc="The offset as a share of the cycle [-]")
    for name, signal in tuned.items():
        for phase in signal.shortest_s:
            model.green[name, phase].set_value(signal.durations_s[phase], skip_validation=True)
            model.green[name, phase].setub(signal.longest_s(phase))
            model.split[name, phase] = signal.durations_s[phase] / signal.cycle_s
        model.cycle[name] = signal.cycle_s
        model.offset[name] = signal.offset_s
        model.offset_share[name] = signal.offset_s / signal.cycle_s
        if name in layout.cycle_ranges_s:
            model.cycle[name].bounds = layout.cycle_ranges_s[name]
        else:
            model.cycle[name].fix()
        if not layout.offset_varies(name):
            model.offset[name].fix()


def add_settings(model: pyo.ConcreteModel, layout: Layout) -> None:
    """Add a variable for each family of detector settings that may change. Those that only a rule moves are fixed."""
    settings = [(signal.id, each) for signal in layout.tuned.values() for each in signal.settings if each.is_variable]
    for (name, family), only_for_rules in product(FAMILIES.items(), (False, True)):
        members = {s.index(signal): s for signal, s in settings if (s.name, s.only_for_rules) == (name, only_for_rules)}
        if members:
            bounds = {index: (each.low, each.high) for index, each in members.items()}
            values = {index: each.value for index, each in members.items()}
            variable = pyo.Var(list(members), bounds=bounds, initialize=values, doc=family.doc)
            (model.keyed_in if only_for_rules else model).add_component(name, variable)
            if only_for_rules:
                variable.fix()


def add_keyed_in(model: pyo.ConcreteModel) -> None:
    model.add_component(KEYED_IN, block := pyo.Block(doc="What the controllers are set to, whatever they show [-]"))

    @expressions(block, model.phases)
    def green(_: pyo.Block, signal: str, phase: int) -> Value:
        """`green` as a setting: with detectors, the maximum or the split. A rule on it holds as written [s]"""
        return model.green[signal, phase]

    @expressions(block, model.signals)
    def cycle(_: pyo.Block, signal: str) -> Value:
        """`cycle` as a setting. A rule on it keeps no signal coordinated [s]"""
        return model.cycle[signal]


def variable_of(model: pyo.ConcreteModel, signal: Controller, setting: Setting) -> Component:
    return (model.keyed_in if setting.only_for_rules else model).component(setting.name)[setting.index(signal.id)]


def times_of(model: pyo.ConcreteModel, signal: Controller) -> Times:
    if signal.left_alone_because:
        return Times({}, signal.cycle_s, {})
    settings = {s.key: variable_of(model, signal, s) if s.is_variable else s.value for s in signal.settings}
    greens = {phase: model.green[signal.id, phase] for phase in signal.shortest_s}
    return Times(greens, model.cycle[signal.id], settings)


def add_green_time(model: pyo.ConcreteModel) -> None:
    @constraints(model, model.phases)
    def green_time(m: pyo.Block, signal: str, phase: int) -> Relation:
        """green = split · cycle [s]"""
        return m.green[signal, phase] == m.split[signal, phase] * m.cycle[signal]


def add_cycle_time(model: pyo.ConcreteModel, layout: Layout) -> None:
    @constraints(model, model.signals)
    def cycle_time(m: pyo.Block, name: str) -> Relation:
        """Σ green + the fixed phases = cycle, in the first ring (Osorio and Bierlaire, Eq. 10) [s]"""
        signal = layout.signals[name]
        greens = [m.green[name, step.phase] for step in signal.rings[0] if step.phase in signal.shortest_s]
        return sum(greens) + signal.fixed_s == m.cycle[name] if greens else None


def add_minimum_green(model: pyo.ConcreteModel, layout: Layout) -> None:
    @constraints(model, model.phases)
    def minimum_green(m: pyo.Block, signal: str, phase: int) -> Relation:
        """green ≥ `--min-green`, its minDur, and its pedestrians' time to cross (Osorio and Bierlaire, Eq. 14) [s]"""
        return m.green[signal, phase] >= layout.signals[signal].least_green_s[phase]


def add_clearances(model: pyo.ConcreteModel, layout: Layout) -> None:
    """A clearance whose phases are all held needs no constraint."""
    rules: dict[tuple[str, int, int, str], Clearance] = {
        (s.id, c.phases[0], c.phases[-1], c.rule): c
        for s in layout.tuned.values()
        for c in sorted(s.clearances, key=lambda c: c.min_s)
    }
    doc = "The signal, and the first and last varying phase, between one green's end and a conflicting one's start [-]"
    model.intergreens = Set(dimen=3, initialize=list(dict.fromkeys(key[:3] for key in rules)), doc=doc)

    def lasts(signal: str, first: int, last: int, rule: str) -> Relation:
        each = rules.get((signal, first, last, rule))
        return each and sum(model.green[signal, phase] for phase in each.phases) >= each.min_s

    @constraints(model, model.intergreens)
    def clearance(_: pyo.Block, signal: str, first: int, last: int) -> Relation:
        """Σ green ≥ what keeps the time between the two conflicting greens from shrinking [s]"""
        return lasts(signal, first, last, "clearance")

    @constraints(model, model.intergreens)
    def walk_time(_: pyo.Block, signal: str, first: int, last: int) -> Relation:
        """Σ green ≥ what lets the last pedestrian cross, or have as long as today [s]"""
        return lasts(signal, first, last, "walk_time")


def add_common_cycle(model: pyo.ConcreteModel, layout: Layout) -> None:
    @constraints(model, model.signals)
    def common_cycle(m: pyo.Block, signal: str) -> Relation:
        """cycle = the cycle of the group's first signal, allowing for half cycles [s]"""
        if signal not in layout.cycle_ranges_s or (leader := layout.leader.get(signal, signal)) == signal:
            return None
        return m.cycle[signal] == layout.cycle_ratio(leader, signal) * m.cycle[leader]


def add_offset_time(model: pyo.ConcreteModel) -> None:
    @constraints(model, model.signals)
    def offset_time(m: pyo.Block, signal: str) -> Relation:
        """offset = offset_share · cycle [s]"""
        return m.offset[signal] == m.offset_share[signal] * m.cycle[signal]


def add_own_rules(model: pyo.ConcreteModel, layout: Layout) -> None:
    """Add the constraints that only some kinds of controller have."""
    families: dict[str, dict[tuple[str, int], Relation]] = {}
    for name, signal in layout.tuned.items():
        for family, index, relation in signal.relations(times_of(model, signal)):
            families.setdefault(family, {})[name, index] = relation
    for family, members in families.items():
        model.add_component(family, pyo.Constraint(list(members), rule=members, doc=OWN_RULES[family]))


def add_kept_splits(model: pyo.ConcreteModel, layout: Layout) -> None:
    @constraints(model, model.phases)
    def kept_splits(m: pyo.Block, name: str, phase: int) -> Relation:
        """Each green keeps its share of the green time to within 1 s. Only if `--vary` lacks `splits` [s]"""
        signal = layout.signals[name]
        share = signal.durations_s[phase] / (signal.cycle_s - signal.fixed_s)
        return (-1, m.green[name, phase] - share * (m.cycle[name] - signal.fixed_s), 1)
