"""Checking a new timing sheet against the limits that the existing one sets. It needs no run."""

from collections.abc import Iterator

from so_pyomo.control.sheets.sheet import TimingSheet
from so_pyomo.traffic.measurement import Hazard

_ROUNDING_S = 0.001


def short_times(old: TimingSheet, new: TimingSheet, min_green_s: float) -> Iterator[Hazard]:
    """Find each time that is under what the agency asks for. One that is short today only must not get shorter."""
    for number in sorted(old.phases.keys() - new.phases.keys()):
        if need_s := old.needed_s(number):
            yield Hazard(old.signal, "phase walk", (), 0.0, need_s, False, number)
    for number, now in new.phases.items():
        green_s, own_min_s = new.green_s(number), now.min_green_s or 0.0
        times_s = {"phase green": (green_s, min_green_s), "phase under its minimum": (green_s, own_min_s)}
        if was := old.phases.get(number):
            is_raised = own_min_s > (was.min_green_s or 0.0)
            times_s = {
                "phase under its minimum": (green_s, own_min_s if is_raised else old.min_green_s(number)),
                "phase walk": (green_s, old.needed_s(number)),
                "phase green": (green_s, min(min_green_s, old.green_s(number))),
                "phase split": (new.splits_s[number], old.min_split_s(number)),
                "phase minimum": (own_min_s, old.min_green_s(number)),
                "phase yellow": (now.yellow_s, was.yellow_s),
                "phase red": (now.red_s, was.red_s),
            }
        else:
            times_s["phase yellow"] = now.yellow_s, min(phase.yellow_s for phase in old.phases.values())
            times_s["phase red"] = now.red_s, min(phase.red_s for phase in old.phases.values())
        for kind, (time_s, limit_s) in times_s.items():
            if time_s < limit_s - _ROUNDING_S:
                yield Hazard(old.signal, kind, (), time_s, limit_s, False, number)
