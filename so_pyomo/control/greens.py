"""The greens that detectors really gave, from the lights that a signal showed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from so_pyomo.control.detectors import has_range, longest_green_s
from so_pyomo.control.kinds import controller_of
from so_pyomo.control.nema_rings import Rings
from so_pyomo.control.program import Phase, Program
from so_pyomo.traffic.measurement import Greens, Switch


def measure_greens(program: Program, switches: Sequence[Switch], step_s: float) -> dict[int, Greens]:
    """By phase. The first and the last green of a run are cut short, and are left out."""
    if not program.kind.has_detectors or controller_of(program).left_alone_because:
        return {}
    spans_s: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for index, start_s, end_s in (_nema_spans if program.kind.logic == "NEMA" else _spans)(program, switches[1:]):
        spans_s[index].append((start_s, end_s))
    greens, held = {}, _coordinated(program)
    for index, spans in sorted(spans_s.items()):
        phase = program.phases[index]
        max_outs = 0 if index in held else sum(_maxed_out(program, phase, *span, step_s) for span in spans)
        mean_s = sum(end_s - start_s for start_s, end_s in spans) / len(spans)
        gap_outs = 0 if index in held else len(spans) - max_outs
        greens[index] = Greens(len(spans), round(mean_s, 2), gap_outs, max_outs)
    return greens


def _coordinated(program: Program) -> Sequence[int]:
    """These are held, so they neither gap out nor max out."""
    if not program.kind.keeps_a_cycle:
        return ()
    if program.kind.logic == "NEMA":
        return Rings.of(program).coordinated
    return [index for index, phase in enumerate(program.phases) if phase.earliest_end_s is not None]


def _spans(program: Program, switches: Sequence[Switch]) -> Iterator[tuple[int, float, float]]:
    """Phases that follow each other with one state cannot be told apart."""
    phases, order = program.phases, [index for index in program.order if program.phases[index].duration_s]
    twins = {
        n for pair in pairwise([*order, *order[:1]]) for n in pair if phases[pair[0]].state == phases[pair[1]].state
    }
    measured = {
        n: i
        for n, i in enumerate(program.written_order)
        if i not in twins and has_range(phases[i]) and phases[i].serves_traffic
    }
    for switch, following in pairwise(switches):
        if switch.phase in measured:
            yield measured[switch.phase], switch.time_s, following.time_s


def _nema_spans(program: Program, switches: Sequence[Switch]) -> Iterator[tuple[int, float, float]]:
    """Each phase is known by a link that no other phase gives priority to."""
    for index, phase in enumerate(program.phases):
        others = [other.state for other in program.phases if other is not phase]
        own = [n for n, letter in enumerate(phase.state) if letter == "G" and all(state[n] != "G" for state in others)]
        shown = [(switch.state[own[0]] == "G", switch.time_s) for switch in switches] if own else []
        changes = [next(same) for _, same in groupby(shown, key=lambda each: each[0])][1:]
        yield from ((index, start_s, end_s) for (is_green, start_s), (_, end_s) in pairwise(changes) if is_green)


def _maxed_out(program: Program, phase: Phase, start_s: float, end_s: float, step_s: float) -> bool:
    """At its maximum or its force-off."""
    if program.kind.keeps_a_cycle and phase.latest_end_s is not None:
        cycle_s = float(program.parameters.get("cycleTime") or program.cycle_s)
        if (end_s - program.offset_s - phase.latest_end_s + step_s / 2) % cycle_s < 1.5 * step_s:
            return True
    return end_s - start_s > longest_green_s(phase) - step_s + 1e-6
