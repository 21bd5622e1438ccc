"""Words for times and intervals, which the messages, the tables and the report share."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from so_pyomo.fleet.week import WEEKDAYS, day_and_hour, days_named, first_of_each_day

_INTERVALS_ACROSS, _MOST_NAMED = 8, 12

Columns = list[tuple[str, int]]  # the heading and the interval of each


def time_in_words(seconds: float) -> str:
    units = {"years": 365 * 86_400, "days": 86_400, "hours": 3600, "minutes": 60, "s": 1}
    name = next((name for name, length in units.items() if seconds >= 2 * length), "s")
    return f"{seconds / units[name]:,.0f} {name}"


def interval_names(hours: Sequence[float], dash: str = "-") -> list[str]:
    """Name intervals from their lengths, such as "6-10 h", or "Tue 6-10 h" if they make up the days of a week."""
    starts = [0, *accumulate(hours)]
    if not first_of_each_day(hours):
        return [f"{start:g}{dash}{start + length:g} h" for start, length in zip(starts, hours, strict=False)]
    names = []
    for (day, hour), length in zip(map(day_and_hour, starts), hours, strict=False):
        names.append(WEEKDAYS[day] + (f" {hour:g}{dash}{hour + length:g} h" if length < 24 else ""))
    return names


def rule_tables(rule: Mapping[str, Any], hours: Sequence[float], dash: str = "-") -> list[tuple[str, Columns]]:
    """Lay out a rule with levels as tables, each with its days and its columns. Days that are alike stand once."""
    firsts = first_of_each_day(hours)
    if not firsts:
        return _cut("", list(zip(interval_names(hours, dash), range(len(hours)), strict=True)))
    by_interval = [hours, *(own for name, own in rule.items() if name not in ("controller", "regions", "restrictions"))]
    alike: dict[str, list[int]] = {}
    for day in range(7):
        alike.setdefault(repr([list(each[firsts[day] : firsts[day + 1]]) for each in by_interval]), []).append(day)
    kinds = {days_named(days): range(firsts[days[0]], firsts[days[0] + 1]) for days in alike.values()}
    if len(hours) == 7:
        return [("", [(days, intervals[0]) for days, intervals in kinds.items()])]
    return [
        table
        for days, intervals in kinds.items()
        for table in _cut(days, list(zip(interval_names([hours[k] for k in intervals], dash), intervals, strict=True)))
    ]


def restrictions_in_words(rule: Mapping[str, Any]) -> list[str]:
    """Give a sentence for each thing that a saved rule says of some moves."""
    own, alike = rule.get("restrictions", {}), dict[str, list[str]]()
    for move in own.get("moves", ()):
        caps = (f"At most {most} at a time" if most else "No vehicle" for most in _distinct(move.get("most")))
        costs = (f"A cost of {60 * hours:+.3g} min" for hours in _distinct(move.get("extra_hours")) if hours)
        for name, texts in (("most", caps), ("extra_hours", costs)):
            for text in list(texts)[:1]:
                start = text + " in some intervals" * isinstance(move[name], list)
                alike.setdefault(start, []).append(f"{move['origin']} to {move['destination']}")
    sentences = [f"{start} from {', from '.join(moves[:_MOST_NAMED])}{_more(moves)}." for start, moves in alike.items()]
    where = " in some intervals" * isinstance(own.get("most_in_all"), list)
    sentences += [f"At most {most} at a time in all{where}." for most in _distinct(own.get("most_in_all"))]
    return sentences if len(sentences) <= _MOST_NAMED else [*sentences[:_MOST_NAMED], "rule.json has more."]


def edit_cost_in_words(tuning: Mapping[str, Any]) -> str:
    cost, margin, free = tuning["edit_cost"], tuning["edit_cost_ci"], tuning["cost"] - tuning["edit_cost"]
    change = f", or {cost / free:.1%} of the best rule without it" if free > 0 else ""
    return (
        f"The edit costs {cost:.4f} ± {margin:.4f}{change if abs(cost) > margin else ', which is within the noise'}. "
        f"It takes the bound from {tuning['bound_without_edit']:.4f} to {tuning['bound']:.4f}."
    )


def _distinct(by_interval: Any) -> list[float]:
    return sorted(set(by_interval if isinstance(by_interval, list) else [by_interval]) - {None})


def _more(moves: Sequence[str]) -> str:
    return f", and on {len(moves) - _MOST_NAMED:,} more moves" if len(moves) > _MOST_NAMED else ""


def _cut(days: str, columns: Columns) -> list[tuple[str, Columns]]:
    return [(days, columns[first : first + _INTERVALS_ACROSS]) for first in range(0, len(columns), _INTERVALS_ACROSS)]
