"""The offset of a fixed-time program that is ordered by `next`.

SUMO finds the first phase by counting durations in the file's order, and only then follows `next`. Our offset is when
the ring's first phase really starts, so it differs from the file's.
"""

from so_pyomo.control.program import Program


def true_offset_s(program: Program, begin_s: float) -> float:
    """Return when the ring's first phase really starts, for a program that has the file's offset."""
    if not _is_reordered(program):
        return program.offset_s
    durations_s, index = [phase.duration_s for phase in program.phases], 0
    elapsed_s = round((begin_s - program.offset_s) % sum(durations_s), 3) % sum(durations_s)
    while elapsed_s >= durations_s[index] - 1e-9:
        elapsed_s, index = elapsed_s - durations_s[index], index + 1
    clock_s = begin_s - elapsed_s
    while index != program.order[0]:
        clock_s, index = clock_s + durations_s[index], program.successors(index)[0]
    return round(clock_s % program.cycle_s, 3)


def file_offset_s(program: Program, begin_s: float) -> float:
    """Return the offset to write in the file, which is the inverse of `true_offset_s`.

    Until the time of its offset, SUMO holds a coordinated phase for a whole cycle. An earlier offset avoids that.
    """
    if program.starts_in_step and program.offset_s > begin_s:
        return round(program.offset_s - program.cycle_s, 3)
    if not _is_reordered(program):
        return program.offset_s
    durations_s = [phase.duration_s for phase in program.phases]
    elapsed_s = round((begin_s - program.offset_s) % program.cycle_s, 3) % program.cycle_s
    for index in program.order:
        if elapsed_s < durations_s[index] - 1e-9:
            break
        elapsed_s -= durations_s[index]
    return round((begin_s - sum(durations_s[:index]) - elapsed_s) % sum(durations_s), 3)


def _is_reordered(program: Program) -> bool:
    if program.kind.has_detectors or program.phasing:
        return False
    return program.order != tuple(range(len(program.phases))) and program.cycle_s > 0
