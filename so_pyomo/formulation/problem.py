"""Signal timing as a problem for the search: points to plans, uniform draws, whole seconds."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.settings import FAMILIES
from so_pyomo.control.layout import Layout
from so_pyomo.control.program import Plan
from so_pyomo.formulation.offsets import climb_choices, climb_offsets
from so_pyomo.formulation.timings import variable_of
from so_pyomo.formulation.traffic_models.lights import Lights
from so_pyomo.modelling.lagging import LaggedSystem
from so_pyomo.modelling.problem import Cap, Component, Coordinate, Part, Point, Problem, SimulatedLimit

# Tuned on the benchmark: in the trust region, 10 s of cycle or a fifth of a turn of offset count as 0.1 of split.
CYCLE_SCALE_S = 100.0
OFFSET_SCALE = 2.0
SIGNALS_FOR_ALL_STARTS = 50  # a judgement: with more, a start is a solve of many seconds, so fewer are tried
GREEN_RULES = ("minimum_green", "clearance", "walk_time")


class SignalProblem(Problem):
    """A point holds every timing variable. `green` and `offset` restate the others in seconds."""

    def __init__(
        self,
        model: pyo.ConcreteModel,
        layout: Layout,
        lights: Lights,
        parts: Sequence[Part] = (),
        limits: Sequence[SimulatedLimit] = (),
        lagged: Sequence[LaggedSystem] = (),
        caps: Sequence[Cap] = (),
    ) -> None:
        """`lights` are those that the first demand meets."""
        self.layout, self.lights, self.caps = layout, lights, caps
        coordinates = [c for signal in layout.tuned.values() for c in _coordinates(model, layout, signal)]
        super().__init__(model, coordinates, model.estimate, parts, limits, lagged=lagged)
        self._place = ComponentMap((coordinate.variable, index) for index, coordinate in enumerate(coordinates))
        self.first_values = [(v, v.value) for v in model.component_data_objects(pyo.Var) if v not in self._place]
        self.greens = {n: [self._place[model.green[n, p]] for p in s.shortest_s] for n, s in layout.tuned.items()}
        self.splits = {n: [self._place[model.split[n, p]] for p in s.shortest_s] for n, s in layout.tuned.items()}
        self.cycles, self.offsets, self.offset_shares = (
            {name: self._place[variable[name]] for name in layout.tuned}
            for variable in (model.cycle, model.offset, model.offset_share)
        )
        self.settings = {
            name: {each: self._place[variable_of(model, signal, each)] for each in signal.settings if each.is_variable}
            for name, signal in layout.tuned.items()
        }
        self.existing_is_a_point = all(signal.starts_as_it_is for signal in layout.tuned.values())
        self._rules = {name: model.component(name) for name in GREEN_RULES}
        self.found_groups = [rule for name, rule in model.common_cycle.items() if name not in layout.named]
        if (step_s := max(layout.cycle_steps_s.values(), default=1)) > 1 and "cycle" in layout.vary:
            half = ", and an even number where a signal runs half of it" * bool(layout.halves)
            lifts = step_s > 2 or not layout.halves
            self.rounding_cure = (
                f"A group's cycle must be a multiple of --cycle-step{half}. "
                f"Allow a multiple of {step_s} s and leave a second of slack{', or use --cycle-step 1' * lifts}."
            )

    def start_with(self, variable: Component, value: float) -> None:
        self.existing[self._place[variable]] = value

    def plan(self, point: Point) -> Plan:
        times_s = [round(time_s, 3) for time_s in point.tolist()]
        return {
            name: signal.timing(
                [times_s[place] for place in self.greens[name]],
                times_s[self.offsets[name]],
                {each.key: times_s[place] for each, place in self.settings[name].items()},
            )
            for name, signal in self.layout.tuned.items()
        }

    def point(self, plan: Plan) -> Point:
        point = self.existing.copy()
        for name in plan.keys() & self.layout.tuned.keys():
            signal = self.layout.signals[name]
            greens = signal.greens_of(plan[name])
            self.set_times(point, name, greens, round(signal.cycle_of(greens), 3), signal.offset_of(plan[name]))
            self._set_settings(point, name, signal.settings_of(plan[name]))
        return point

    def draw(self, rng: np.random.Generator) -> Point:
        """Draw a cycle uniformly, and then one of its safe plans uniformly."""
        layout, point, cycles = self.layout, self.existing.copy(), self._draw_cycles(rng)
        for name, signal in layout.tuned.items():
            greens, cycle = signal.draw(cycles.get(name, signal.cycle_s), rng)
            offset = rng.random() * cycle if layout.offset_varies(name) else signal.offset_s
            self.set_times(point, name, greens, cycle, offset)
            own = self.settings[name]
            self._set_settings(point, name, {s.key: rng.uniform(s.low, s.high) if s.varies else s.value for s in own})
        return point

    def nearest_runnable(self, point: Point) -> Point:
        runnable = point.copy()
        for name, signal in self.layout.tuned.items():
            cycle_variable, offset_variable = self.model.cycle[name], self.model.offset[name]
            step_s = self.layout.cycle_steps_s.get(name, 1)
            cycle = cycle_variable.value if cycle_variable.fixed else round(point[self.cycles[name]] / step_s) * step_s
            offset = offset_variable.value
            if not offset_variable.fixed:
                offset = round(point[self.offset_shares[name]] % 1 * cycle) % cycle // 1
            greens = signal.rounded(point[self.greens[name]], self._shortest_s(signal), cycle)
            self.set_times(runnable, name, greens, cycle, offset)
            settings = {each.key: each.rounded(point[place]) for each, place in self.settings[name].items()}
            self._set_settings(runnable, name, settings)
        return runnable

    def is_on_steps(self, point: Point) -> bool:
        """A cycle that does not vary may be any number of seconds."""
        point = point.copy()
        for name, place in self.cycles.items():
            if name not in self.layout.cycle_ranges_s and self.model.cycle[name].fixed:
                point[place] = 0
        return super().is_on_steps(point)

    def better_choices(self, center: Point, objective: Callable[[Point], Point], rng: np.random.Generator) -> Point:
        moving = self.moving_offsets()
        places = {place: moving.get(name) for name, place in self._open_choices().items()}
        return self._with_offsets_in_seconds(climb_choices(center, places, objective, rng)) if places else center

    def other_starts(
        self, center: Point, count: int, objective: Callable[[Point], Point], rng: np.random.Generator
    ) -> list[Point]:
        """The delay is not convex in the offsets, nor in the cycle once they follow it."""
        count = min(count, math.ceil(count * SIGNALS_FOR_ALL_STARTS / len(self.layout.tuned)))
        moving, choices, starts = self.moving_offsets(), list(self._open_choices().values()), []
        for number in range(count if moving else 0):
            cycles = self._draw_cycles(rng, (number + rng.random()) / count) if count > 1 or rng.random() < 0.5 else {}
            point = self.at_cycles(center, cycles)
            point[choices] = 1  # offsets show only between signals that keep a cycle
            starts.append(self.with_best_offsets(point, objective, rng))
        if starts and choices:
            starts.append(center.copy())
            starts[-1][choices] = 0
        return sorted(starts, key=lambda start: float(objective(start[None])[0]))[: math.ceil(count / 2)]

    def at_cycles(self, center: Point, cycles: Mapping[str, float]) -> Point:
        """Stretch a point's greens to these signals' cycles."""
        point = center.copy()
        for name, signal in self.layout.tuned.items():
            cycle = cycles.get(name, center[self.cycles[name]])
            greens = signal.rounded(center[self.greens[name]], self._shortest_s(signal), cycle)
            self.set_times(point, name, greens, cycle, center[self.offsets[name]])
            self._set_settings(point, name, {s.key: center[place] for s, place in self.settings[name].items()})
        return point

    def with_best_offsets(self, point: Point, objective: Callable[[Point], Point], rng: np.random.Generator) -> Point:
        return self._with_offsets_in_seconds(climb_offsets(point, self.moving_offsets(), self.layout, objective, rng))

    def moving_offsets(self) -> dict[str, int]:
        return {name: place for name, place in self.offset_shares.items() if not self.model.offset[name].fixed}

    def _open_choices(self) -> dict[str, int]:
        """Return the place of each choice that the user has neither fixed nor bounded."""
        open_ones = ComponentSet(each for each in self.choices if not each.fixed and each.bounds == (0, 1))
        places = ((name, place) for name, own in self.settings.items() for place in own.values())
        return {name: place for name, place in places if self.coordinates[place].variable in open_ones}

    def _with_offsets_in_seconds(self, point: Point) -> Point:
        for name, place in self.moving_offsets().items():
            if abs(point[place] * point[self.cycles[name]] - point[self.offsets[name]]) > 1e-9:
                point[self.offsets[name]] = point[place] * point[self.cycles[name]]
        return point

    def _set_settings(self, point: Point, name: str, values: dict[str, float]) -> None:
        """Write a signal's settings into a point that has its greens already, since they must go with those."""
        if own := self.settings[name]:
            signal = self.layout.signals[name]
            values = signal.fitted(values, dict(zip(signal.shortest_s, point[self.greens[name]], strict=True)))
            for each, place in own.items():
                variable = self.coordinates[place].variable
                point[place] = variable.value if variable.fixed else values[each.key]

    def _draw_cycles(self, rng: np.random.Generator, quantile: float | None = None) -> dict[str, float]:
        layout = self.layout
        quantiles = {name: rng.random() if quantile is None else quantile**2 for name in layout.cycle_ranges_s}
        return {
            name: low + (high - low) * quantiles[layout.leader[name]]
            for name, (low, high) in layout.cycle_ranges_s.items()
            if name in layout.leader
        }

    def _shortest_s(self, signal: Controller) -> Point:
        """Read the minimum greens from the model, since the user may have lowered or deactivated one."""
        shortest = []
        for phase in signal.shortest_s:
            keys = {"minimum_green": (signal.id, phase)} | dict.fromkeys(GREEN_RULES[1:], (signal.id, phase, phase))
            rules = [self._rules[name][key] for name, key in keys.items() if key in self._rules[name]]
            green = self.model.green[signal.id, phase]
            limits_s = [r.lb or 0 for r in rules if r.active and r.model() is not None and r.body is green]
            shortest.append(signal.rounded_up(max([1, *limits_s])))
        return np.array(shortest, dtype=float)

    def set_times(self, point: Point, name: str, greens: Point, cycle: float, offset: float) -> None:
        point[self.greens[name]], point[self.splits[name]] = greens, greens / cycle
        point[self.cycles[name]] = cycle
        point[self.offsets[name]], point[self.offset_shares[name]] = offset, offset / cycle


def _coordinates(model: Component, layout: Layout, signal: Controller) -> list[Coordinate]:
    """The polynomial leaves out one split of each signal, which the others determine (§5.3)."""
    name, coordinates = signal.id, []
    for number, phase in enumerate(signal.shortest_s, start=1):
        coordinates.append(Coordinate(model.split[name, phase], in_polynomial=number < len(signal.shortest_s)))
        coordinates.append(Coordinate(model.green[name, phase], scale=math.inf, whole=True, in_polynomial=False))
    for each in (each for each in signal.settings if each.is_variable):
        family, variable = FAMILIES[each.name], variable_of(model, signal, each)
        scale = family.scale if each.varies else math.inf
        whole, is_choice = family.step == 1, family.is_choice
        coordinates.append(
            Coordinate(variable, each.value, scale, whole=whole, in_polynomial=each.varies, is_choice=is_choice)
        )
    leads = name in layout.cycle_ranges_s and layout.leader.get(name, name) == name
    moves = layout.offset_varies(name)
    offset_scale = OFFSET_SCALE if moves else math.inf
    step_s = layout.cycle_steps_s.get(name, 1)
    return [
        *coordinates,
        Coordinate(model.cycle[name], scale=CYCLE_SCALE_S, whole=True, in_polynomial=leads, step=step_s),
        Coordinate(model.offset[name], scale=math.inf, whole=True, in_polynomial=False),
        Coordinate(model.offset_share[name], scale=offset_scale, circular=moves, in_polynomial=moves),
    ]
