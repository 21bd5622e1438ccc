"""Which phases may change, and how short they may get."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

from so_pyomo.control.program import Phase, Program
from so_pyomo.errors import InputError, suggest

TRANSITION_S = 5.0  # a shorter phase that only overlaps its neighbours' greens is part of a change of stage
WALKING_SPEED_M_S = 1.2
LONGEST_GREEN_S = 90.0  # an actuated green is not raised past this, and one with no maximum starts here
UNLIMITED_S = 86_400.0
PROTECTED, YIELDING = "GO", "gso"  # the letters that let traffic go


@dataclass(frozen=True)
class Signal:
    """A program, and the room that the search has in it."""

    program: Program
    actuated: bool
    durations_s: tuple[float, ...]  # as they are now; for an actuated phase, its longest
    shortest_s: dict[int, int] = field(default_factory=dict)  # by index, the phases that vary
    held_because: dict[int, str] = field(default_factory=dict)
    left_alone_because: str | None = None

    @property
    def id(self) -> str:
        return self.program.id

    @property
    def cycle_s(self) -> float:
        return sum(self.durations_s)

    @property
    def fixed_s(self) -> float:
        return sum(duration for index, duration in enumerate(self.durations_s) if index not in self.shortest_s)

    @property
    def shortest_cycle_s(self) -> float:
        return self.fixed_s + sum(self.shortest_s.values())

    def longest_s(self, phase: int) -> float | None:
        """Only an actuated green has a limit; a fixed-time one ends with the cycle."""
        return max(LONGEST_GREEN_S, self.durations_s[phase], self.shortest_s[phase]) if self.actuated else None

    def left_alone(self, because: str) -> "Signal":
        return replace(self, shortest_s={}, held_because={}, left_alone_because=self.left_alone_because or because)


def apply_safety_rules(
    programs: Mapping[str, Program],
    source: str,
    *,
    min_green_s: float = 5.0,
    chosen: Collection[str] = (),
    vary: Collection[str] = ("splits",),
    fixed_time: bool = False,
) -> dict[str, Signal]:
    """`source` names the scenario in errors. No `chosen` signals means all of them."""
    for name in chosen:
        if name not in programs:
            raise InputError(f"{source}: has no signal '{name}'. {suggest(name, programs)}")
    signals = {}
    for name, program in programs.items():
        if program.untunable_because:
            signals[name] = as_it_is(program, program.untunable_because)
            continue
        signal = _room_in(program, min_green_s, program.actuated and not fixed_time)
        if chosen and name not in chosen:
            signal = signal.left_alone("not among the chosen signals")
        signal = _narrow_to(signal, vary)
        if signal.left_alone_because and program.actuated:
            signal = _room_in(program, min_green_s, actuated=True).left_alone(signal.left_alone_because)
        if "cycle" not in vary and not signal.actuated and signal.shortest_cycle_s > signal.cycle_s + 1e-9:
            raise InputError(
                f"{source}: at signal '{name}', the minimum greens and the fixed phases take "
                f"{signal.shortest_cycle_s:g} s, but the cycle is {signal.cycle_s:g} s. "
                "Lower --min-green, let the cycle vary, or leave the signal out with --signals."
            )
        signals[name] = signal
    return signals


def as_it_is(program: Program, because: str) -> Signal:
    return Signal(program, False, tuple(phase.duration_s for phase in program.phases), left_alone_because=because)


def _narrow_to(signal: Signal, vary: Collection[str]) -> Signal:
    if signal.actuated:
        if "splits" not in vary:
            return signal.left_alone("actuated, so only its maximum greens can vary")
        return signal if signal.shortest_s else signal.left_alone("no green has a range from minDur to maxDur")
    if "splits" not in vary and "cycle" not in vary:
        held = {index: "only offsets vary" for index in signal.shortest_s}
        return replace(signal, shortest_s={}, held_because=signal.held_because | held)
    if "offsets" in vary or signal.program.actuated or len(signal.shortest_s) >= (1 if "cycle" in vary else 2):
        return signal
    return signal.left_alone(
        "only one green can vary, and the cycle is kept" if signal.shortest_s else "no green can vary"
    )


def _room_in(program: Program, min_green_s: float, actuated: bool) -> Signal:
    phases = program.phases
    durations = tuple(_longest_s(phase) if actuated else phase.duration_s for phase in phases)
    shortest: dict[int, int] = {}
    held = {index: why for index in range(len(phases)) if (why := _held_because(program, index, actuated))}
    for stage in _stages(phases):
        stage_s = sum(durations[index] for index in stage)
        if stage_s < TRANSITION_S and _only_overlaps(phases, stage):
            held = {index: "a short transition" for index in stage} | held
        free = sorted((index for index in stage if index not in held), key=lambda index: -durations[index])
        for index in free[1:]:
            if durations[index] < TRANSITION_S and not _has_range(phases[index]):
                held[index] = f"repeats the state of phase {free[0]}"
            else:
                shortest[index] = _shortest_s(program, index, min(min_green_s, durations[index]), actuated)
        if free:  # the stage as a whole must last the minimum green
            rest_s = sum(shortest.get(index, durations[index]) for index in stage if index != free[0])
            own_s = max(min_green_s - rest_s, min(min_green_s, durations[free[0]]))
            shortest[free[0]] = _shortest_s(program, free[0], own_s, actuated)
    return Signal(program, actuated, durations, dict(sorted(shortest.items())), held)


def _held_because(program: Program, index: int, actuated: bool) -> str | None:
    phase = program.phases[index]
    if set(phase.state) & set("yYu"):
        return "yellow"
    if not set(phase.state) & set("Gg"):
        return "all-red" if "r" in phase.state else "no green"
    if phase.min_duration_s is not None and phase.min_duration_s == phase.max_duration_s:
        return "minDur equals maxDur"
    if actuated and not _has_range(phase):
        return "no range from minDur to maxDur"
    return "pedestrian clearance" if _clears_a_crossing(program, index) else None


def _clears_a_crossing(program: Program, index: int) -> bool:
    """Whether walkers have just been stopped, while the traffic beside them goes on."""
    state, before = program.phases[index].state, program.phases[index - 1].state
    if state == before and index > 0:
        return _clears_a_crossing(program, index - 1)
    changed = {
        link for link, (old, new) in enumerate(zip(before, state, strict=False)) if (old in "Gg") != (new in "Gg")
    }
    return bool(changed) and all(link in program.crossing_lengths_m and before[link] in "Gg" for link in changed)


def _shortest_s(program: Program, index: int, min_green_s: float, actuated: bool) -> int:
    phase = program.phases[index]
    walked_m = [
        length for link, length in program.crossing_lengths_m.items() if phase.state[link : link + 1] in ("G", "g")
    ]
    crossing_s = min(
        max(walked_m, default=0.0) / WALKING_SPEED_M_S, _longest_s(phase) if actuated else phase.duration_s
    )
    # An actuated phase whose maximum fell to its minimum would stop being actuated.
    own_s = (phase.min_duration_s or 0.0) + actuated
    return math.ceil(max(1.0, min_green_s, own_s, crossing_s) - 1e-9)


def _stages(phases: tuple[Phase, ...]) -> Iterator[list[int]]:
    """Runs of phases with one state, also across the end of the cycle."""
    count = len(phases)
    starts = [index for index in range(count) if phases[index].state != phases[index - 1].state] or [0]
    for start, end in zip(starts, [*starts[1:], starts[0] + count], strict=True):
        yield [index % count for index in range(start, end)]


def _only_overlaps(phases: tuple[Phase, ...], stage: list[int]) -> bool:
    before, state, after = (phases[index % len(phases)].state for index in (stage[0] - 1, stage[0], stage[-1] + 1))
    return all(old in "Gg" or new in "Gg" for old, now, new in zip(before, state, after, strict=False) if now in "Gg")


def _has_range(phase: Phase) -> bool:
    return phase.min_duration_s is not None and phase.min_duration_s < _longest_s(phase)


def _longest_s(phase: Phase) -> float:
    if phase.max_duration_s is None:
        return phase.duration_s
    return phase.max_duration_s if phase.max_duration_s < UNLIMITED_S else max(LONGEST_GREEN_S, phase.duration_s)
