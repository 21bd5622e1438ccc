"""What a NEMA controller can show. A phase rests in green until somebody calls another, and waits at the barrier."""

from collections.abc import Mapping, Sequence
from itertools import takewhile

from so_pyomo.control.controllers.nema.rings import Rings, recalled
from so_pyomo.control.controllers.shown import Range, Shown
from so_pyomo.control.program import Program
from so_pyomo.modelling.problem import Value


class NemaLimits:
    def __init__(
        self, program: Program, minimums_s: Mapping[int, Value], maximums_s: Mapping[int, Value], cycle_s: Value
    ) -> None:
        self.program, self.rings, self.cycle_s = program, Rings.of(program), cycle_s
        self.minimums_s, self.maximums_s = minimums_s, maximums_s
        self.coordinated = self.rings.coordinated if program.kind.keeps_a_cycle else ()
        self.sure = recalled(program) | set(self.coordinated)
        self.fixed_force_offs = program.is_on("fixForceOff")

    def shown(self) -> Shown:
        ring = self._ring(0)
        is_called = all(self.sure & {*first, *second} for first, second in self.rings.sides)
        cycle = Range(self._least_s(ring), self.cycle_s if is_called else None)
        cycle = Range.exactly(self.cycle_s) if self.coordinated else cycle
        greens = {phase: Range(self.minimums_s[phase], self._longest_s(phase)) for phase in self.rings.phases}
        reds = {
            phase: Range(self._change_s(phase), None if cycle.longest_s is None else self._longest_red_s(phase))
            for phase in greens
        }
        return Shown(greens, reds, cycle, keeps_its_offset=bool(self.coordinated))

    def _longest_s(self, phase: int) -> Value:
        side, ring = next((side, ring) for side in self.rings.sides for ring in range(2) if phase in side[ring])
        across = {n for other in self.rings.sides if other is not side for own in other for n in own}
        if not self.sure & across:
            return None
        own, before = side[ring], self._since_the_yield_point(phase)
        is_handed_on = phase != own[-1] and own[-1] in self.sure
        if phase in self.coordinated or (set(own) & set(self.coordinated) and not is_handed_on):
            return self.cycle_s - self._change_s(phase) - self._least_s([n for n in self._ring(ring) if n != phase])
        mates = [] if is_handed_on else [n for n in own if n != phase]
        unused = {*mates, *(before if self.fixed_force_offs else ())}
        # In place of a lagging turn, it waits until the other ring's last phase ends, which may clear sooner.
        sooner_s = self._change_s(phase) - max(self._change_s(last) for *_, last in side) if mates else 0.0
        return self.maximums_s[phase] + self._spare_s(sorted(unused)) + max(sooner_s, 0.0)

    def _longest_red_s(self, phase: int) -> Value:
        return self.cycle_s - self.minimums_s[phase] + self._spare_s(self._since_the_yield_point(phase))

    def _since_the_yield_point(self, phase: int) -> list[int]:
        """List the phases of its ring between the coordinated one and this one. What they leave lets it start early."""
        if not self.coordinated or phase in self.coordinated:
            return []
        ring = self._ring(int(phase not in self._ring(0)))
        before = (ring * 2)[: len(ring) + ring.index(phase)][::-1]
        return list(takewhile(lambda other: other not in self.coordinated, before))

    def _ring(self, ring: int) -> list[int]:
        return [phase for side in self.rings.sides for phase in side[ring]]

    def _change_s(self, phase: int) -> float:
        return self.program.phases[phase].yellow_s + self.program.phases[phase].red_s

    def _least_s(self, phases: Sequence[int]) -> Value:
        """Return the time that these phases take in any cycle."""
        return sum(self.minimums_s[n] + self._change_s(n) for n in phases if n in self.sure)

    def _spare_s(self, phases: Sequence[int]) -> Value:
        return sum(self.maximums_s[n] + self._change_s(n) for n in phases) - self._least_s(phases)
