"""When each row of a block was counted, and for how long."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.files.tables.timestamps import Clock, in_time_zone
from so_pyomo.formats.counts.blocks import Block
from so_pyomo.formats.counts.stamps import Stamp, read_stamps, span_min
from so_pyomo.traffic.counts import DAY_MIN, UNDATED

SHORTEST_MIN, LONGEST_MIN = 5, 60
_UNIX_MIN = date(1970, 1, 1).toordinal() * DAY_MIN


class Timed(NamedTuple):
    block: Block
    minutes: np.ndarray  # of each row's stamp, on the local clock, as `SiteCounts` counts them
    spans: dict[int, int]  # the first row that states each length of bin


def stamps_of(block: Block) -> list[Stamp]:
    """Read each row's time, with the date from wherever the file has it."""
    start = "start" if "start" in block.times else "end"
    read = {role: read_stamps(texts) for role, texts in block.times.items() if role != "minutes"}
    titled = next(iter(read_stamps([block.titles.facts.get("date", "")]).values()))
    stamps = []
    for row, line in enumerate(block.lines):
        own = {role: stamps_by_text[block.times[role][row]] for role, stamps_by_text in read.items()}
        if not (stamp := own[start]):
            raise InputError(f"{_place(block, line)}: '{block.times[start][row]}' is no time. Write it as 07:15.")
        if not stamp.day and "date" in own and not (own["date"] and own["date"].day):
            raise InputError(f"{_place(block, line)}: '{block.times['date'][row]}' is no date. Write it as 2020-01-31.")
        if start == "start" and (end := own.get("end")):
            stamp = stamp._replace(minutes=span_min(stamp.minute, end.minute))
        elif "minutes" in block.times and block.times["minutes"][row].isdecimal():
            stamp = stamp._replace(minutes=int(block.times["minutes"][row]))
        if not stamp.day and (dated := own.get("date") or titled):
            stamp = stamp._replace(day=dated.day)
        stamps.append(stamp)
    return stamps


def timed(block: Block, stamps: list[Stamp], days: Mapping[str, date], clock: Clock) -> Timed:
    minutes = np.array([days.get(stamp.day, UNDATED).toordinal() * DAY_MIN + stamp.minute for stamp in stamps])
    for row, (earlier, later) in enumerate(pairwise(stamps), start=1):
        if earlier.day == later.day and earlier.minute // 60 == 12 and later.minute // 60 == 1:
            raise InputError(f"{_place(block, block.lines[row])}: 1:00 follows 12:00. Add AM and PM, or write 13:00.")
        is_next_bin = later.minute < earlier.minute and later.minute + DAY_MIN - earlier.minute <= LONGEST_MIN
        if earlier.day == later.day and is_next_bin and _goes_past_midnight(block, stamps, row):
            minutes[row:] += DAY_MIN * np.array([stamp.day == later.day for stamp in stamps[row:]])
    leads = np.array([0 if clock.utc and s.lead_min is None else s.lead_min for s in stamps], float)
    if (zone := clock.time_zone or block.titles.facts.get("zone")) and np.isfinite(leads).any():
        Clock(time_zone=zone)
        local = in_time_zone(60.0 * (minutes - _UNIX_MIN - leads), zone) / 60 + _UNIX_MIN
        minutes = np.where(np.isfinite(leads), local, minutes).astype(int)
    elif (leads == 0).all():
        raise InputError(f"{block.site.file}: its times are UTC. Give --time-zone, such as America/New_York.")
    spans = {s.minutes: line for s, line in zip(stamps[::-1], block.lines[::-1], strict=True) if s.minutes is not None}
    return Timed(block, minutes, spans)


def _goes_past_midnight(block: Block, stamps: list[Stamp], row: int) -> bool:
    """Under a column of dates, only a day's last stamp may belong to the next. Without one, the days run on."""
    has_dates = "date" in block.times or any(stamp.day != stamps[0].day for stamp in stamps)
    return not has_dates or row + 1 == len(stamps) or stamps[row + 1].day != stamps[row].day


def bin_minutes(own: list[Timed]) -> int:
    """Find the length of one site's bins: as its rows state it, or as their times show it."""
    block, minutes = own[0].block, np.unique(np.concatenate([each.minutes for each in own]))
    spans, steps = {s: (each.block, n) for each in own for s, n in each.spans.items()}, np.diff(minutes)
    if len(spans) > 1:
        (usual, _), (other, (odd, line)), *_ = sorted(spans.items(), key=lambda span: span[1][1])
        raise InputError(f"{_place(odd, line)}: has a bin of {other} minutes among bins of {usual}. Remove that row.")
    near = Counter(steps[steps <= LONGEST_MIN].tolist())
    shown = min(near, key=lambda step: (-near[step], step), default=None)
    if shown and (least := min(near)) < shown and 2 * near[least] >= near[shown]:
        shown = least  # bins are missing
    stated = next(iter(spans), None) or block.titles.minutes
    if stated and shown and stated != shown and not spans and len(steps) > 2:
        raise InputError(f"{block.site.file}: says {stated} minutes, but its times are {shown} apart. Correct one.")
    is_every_few_hours = len(set(steps)) == 1 and len(steps) > 2 and steps[0] < DAY_MIN
    if not (length := stated or shown or (len(steps) and not is_every_few_hours and LONGEST_MIN)):
        raise InputError(
            f"{block.site.file}: does not show how long the bins of '{block.site.name}' are. "
            f"Write its times as spans of {SHORTEST_MIN} to {LONGEST_MIN} minutes, such as 07:00-08:00."
        )
    if not SHORTEST_MIN <= length <= LONGEST_MIN:
        raise InputError(
            f"{block.site.file}: has bins of {length} minutes. Add them up to bins of {SHORTEST_MIN} to {LONGEST_MIN}."
        )
    if (steps < length).any():
        early = minutes[1:][steps < length][0]
        odd, line = next((e.block, e.block.lines[n]) for e in own for n in np.flatnonzero(e.minutes == early))
        raise InputError(f"{_place(odd, line)}: starts within the {length} minutes of another row. Correct its time.")
    return int(length)


def marks_ends(own: list[Timed], length: int) -> bool:
    """Say whether a site's stamps are its bins' ends. Whole days that run from 00:15 to 24:00 show it themselves."""
    block, minutes = own[0].block, np.unique(np.concatenate([each.minutes for each in own]))
    if "start" not in block.times:
        return True
    is_whole_days = minutes[0] % DAY_MIN == length and minutes[-1] % DAY_MIN == 0
    return not any(each.spans for each in own) and (block.titles.marks_ends or is_whole_days)


def _place(block: Block, line: int) -> str:
    return f"{block.site.file}, row {line}"
