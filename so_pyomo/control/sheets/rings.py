"""A sheet as a program of numbered phases in two rings, and back. Such a program has the sheet's own times."""

from dataclasses import replace

from so_pyomo.control.controllers.nema.rings import (
    GROUP_END,
    Rings,
    for_kept_phases,
    numbers_in,
    phase_starts_s,
    under_control,
)
from so_pyomo.control.controllers.offset_reference import OffsetReference
from so_pyomo.control.program import MIN_SPLIT, SHEET, WALK_TIME, Phase, Program
from so_pyomo.control.sheets.record import SheetRecord, sheet_parameter
from so_pyomo.control.sheets.sheet import (
    END_OF_RED,
    FIRST_GREEN,
    LAST_GREEN,
    MAX_RECALL,
    MIN_RECALL,
    NO_RECALL,
    REST_IN_WALK,
    WALK_RECALL,
    BarrierGroup,
    Place,
    SheetPhase,
    TimingSheet,
)

MOST_NEMA_PHASE = 8
_ORDER = ("ring1", "ring2", "barrierPhases", "barrier2Phases", "coordinatePhases")


def fits_nema(sheet: TimingSheet) -> bool:
    """SUMO's NEMA controller has two barrier groups, each with two rings of up to two phases."""
    groups = _in_two_rings(sheet)
    is_small = all(len(group) == 2 and len(ring) <= 2 for group in groups for ring in group)
    return is_small and len(groups) == 2 and max(sheet.phases) <= MOST_NEMA_PHASE


def ring_program(sheet: TimingSheet, base: Program) -> Program:
    """Give `base` the sheet's phases. What the sheet does not speak of stays as it is."""
    groups, numbers = _in_two_rings(sheet), [phase.number or 0 for phase in base.phases if base.kind.has_rings]
    left_out = Phase(0.0, "r" * len(next(iter(sheet.phases.values())).state))
    held = [next((n for n in ring if n in sheet.reference and sheet.has_offset), ring[-1]) for ring in groups[0]]
    numbers += sorted(sheet.phases.keys() - numbers)
    phases = tuple(_phase(sheet, number) if number in sheet.phases else left_out for number in numbers)
    base = under_control(base, sheet.kind) if base.kind.has_rings else base
    rebuilt = (MIN_SPLIT, WALK_TIME, "ignore-errors", "minRecall", "maxRecall")
    parameters = {key: text for key, text in base.parameters.items() if not key.startswith(rebuilt)}
    if not (base.kind.has_rings and sheet_of_rings(base).barrier_groups == sheet.barrier_groups):
        parameters = {key: text for key, text in parameters.items() if key not in _ORDER} | _order(sheet, groups, held)
    parameters |= {MIN_SPLIT + str(n): f"{sheet.min_split_s(n):g}" for n, p in sheet.phases.items() if p.min_split_s}
    parameters |= for_kept_phases(base, sheet.phases)
    parameters["total-cycle-length"] = f"{sheet.cycle_s:g}"
    if SHEET in parameters or not base.kind.has_rings:  # a user's own NEMA program gets no stand-ins
        parameters |= sheet_parameter(sheet) | offset_reference(sheet)
    if not sheet.is_pretimed:
        recalls = {number: phase.recall for number, phase in sorted(sheet.phases.items())}
        parameters["minRecall"] = _listed([number for number, recall in recalls.items() if recall != NO_RECALL])
        parameters["maxRecall"] = _listed([number for number, recall in recalls.items() if recall == MAX_RECALL])
    program = replace(base, phases=phases, kind=sheet.kind, phasing=None)
    if not sheet.has_offset:
        return replace(program, parameters=parameters)
    is_fixed = any(phase.has_fixed_force_off for number, phase in sheet.phases.items() if number not in held)
    parameters |= {"coordinate-mode": "true", "fixForceOff": str(is_fixed).lower()}
    program = replace(program, offset_s=0.0, parameters=parameters)
    offset_s = sheet.on_the_clock(sheet.starts_s[held[0]] - phase_starts_s(program)[numbers.index(held[0])])
    return replace(program, offset_s=offset_s)


def sheet_of_rings(program: Program) -> TimingSheet:
    rings, record, places = Rings.of(program), SheetRecord.of(program), dict[int, Place]()
    known = record.phases if record else {}
    for barrier, group in enumerate(rings.sides, start=1):
        for ring, indices in reversed(list(enumerate(group, start=1))):
            numbers = [program.phases[index].number or 0 for index in indices]
            own = [known[number].place for number in numbers if number in known]
            if len(own) < len(numbers):
                first = own[0] if own else Place(barrier, ring, 1)
                own = [first._replace(position=position) for position in range(1, len(numbers) + 1)]
            places |= zip(indices, own, strict=True)
    phases = {program.phases[n].number or 0: _row(program, n, place) for n, place in sorted(places.items())}
    reference = tuple(dict.fromkeys(program.phases[index].number or 0 for index in rings.coordinated))
    referenced_to = END_OF_RED if rings.counts_to_the_end else FIRST_GREEN
    if record:
        reference, referenced_to = tuple(n for n in record.reference if n in phases), record.referenced_to
    sheet = TimingSheet(program.id, program.kind, phases, reference or (min(phases),), referenced_to)
    starts_s = {program.phases[index].number or 0: s for index, s in phase_starts_s(program).items()}
    return sheet.starting_at(starts_s, sheet.cycle_s)


def offset_reference(sheet: TimingSheet) -> dict[str, str]:
    """Return the parameters that make the model count its offset to the sheet's reference."""
    if not sheet.has_offset:
        return {}
    point = {LAST_GREEN: "last-start", FIRST_GREEN: "first-start"}.get(sheet.referenced_to, "first-end")
    return OffsetReference(point, {number: sheet.after_green_s(number) for number in sheet.reference}).parameters()


def _in_two_rings(sheet: TimingSheet) -> list[BarrierGroup]:
    """List the barrier groups from the coordinated one on. A ring that is empty in one shows the other's phases."""
    groups = list(sheet.barrier_groups)
    if all(len(group) == 1 for group in groups) and len(sheet.phases) > 1:  # the barriers may then lie anywhere
        ring = [number for (own,) in groups for number in own]
        first = ring.index(sheet.reference[0]) - (len(ring) > 3)
        ring, cut = ring[first:] + ring[:first], 1 + (len(ring) > 3)
        groups = [(tuple(ring[:cut]),), (tuple(ring[cut:]),)]
    first = next(place for place, group in enumerate(groups) if any(sheet.reference[0] in ring for ring in group))
    return [group * 2 if len(group) == 1 else group for group in groups[first:] + groups[:first]]


def _order(sheet: TimingSheet, groups: list[BarrierGroup], held: list[int]) -> dict[str, str]:
    if fits_nema(sheet):
        rings = [_listed([number for group in groups for number in (0, *group[ring])[-2:]]) for ring in range(2)]
    else:
        rings = ["".join(_listed(list(group[ring])) + GROUP_END for group in groups) for ring in range(2)]
    return {
        "ring1": rings[0],
        "ring2": rings[1],
        "barrierPhases": _listed([ring[-1] for ring in groups[-1]]),
        "coordinatePhases" if sheet.has_offset else "barrier2Phases": _listed(held),
    }


def _listed(numbers: list[int]) -> str:
    return ",".join(map(str, numbers))


def _phase(sheet: TimingSheet, number: int) -> Phase:
    row, green_s = sheet.phases[number], sheet.green_s(number)
    phase = Phase(green_s, row.state, sheet.min_green_s(number), green_s, number=number, name=str(number))
    return replace(
        phase, passage_s=row.passage_s, yellow_s=row.yellow_s, red_s=row.red_s, walk_s=sheet.needed_s(number)
    )


def _row(program: Program, index: int, place: Place) -> SheetPhase:
    phase, record = program.phases[index], SheetRecord.of(program)
    unknown = SheetPhase(place, 0.0, 0.0, 0.0, has_fixed_force_off=program.is_on("fixForceOff"))
    unknown = replace(unknown, walk_s=phase.walk_s, min_split_s=program.seconds_of(phase, MIN_SPLIT) or 0.0)
    row = record.phases.get(phase.number or 0, unknown) if record else unknown
    row = replace(row, place=place, state=phase.state, min_green_s=phase.min_duration_s, passage_s=phase.passage_s)
    row = replace(row, green_s=phase.max_duration_s or phase.duration_s, yellow_s=phase.yellow_s, red_s=phase.red_s)
    return replace(row, recall=_recall(program, phase, row.recall), indices=(index,))


def _recall(program: Program, phase: Phase, recorded: str) -> str:
    """SUMO knows two kinds of recall. Without the parameter, it has every phase on minimum recall."""
    if not program.kind.has_detectors:
        return recorded
    if phase.number in numbers_in(program, "maxRecall"):
        return MAX_RECALL
    if "minRecall" in program.parameters and phase.number not in numbers_in(program, "minRecall"):
        return NO_RECALL
    return recorded if recorded in (WALK_RECALL, REST_IN_WALK) else MIN_RECALL
