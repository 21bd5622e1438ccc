"""A block of counts as a file has it, with its times still as text, and what the file says above it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from so_pyomo.files.output import without_guard
from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.formats.counts.cells import cell
from so_pyomo.formats.counts.words import Column, class_of, roles_of
from so_pyomo.traffic.counts import Site

OF_A_SITE = ("place", "id", "latitude", "longitude")
OF_A_TIME = ("date", "start", "end", "minutes")
_FACTS = {
    "place": r"(intersection|junction|location|site|study)(name)?",
    "id": r"(int|intersection|junction|node|site)(id|no|number|code)",
    "date": r"(count|start|study|survey)?date|starttime",
    "position": r"lat(itude)?(and)?(lo?ng?|longitude)|coordinates",
    "latitude": "lat(itude)?",
    "longitude": "lo?ng?|longitude",
    "zone": "timezone",
}


@dataclass(frozen=True)
class Titles:
    """Hold what the rows above a table say of it. A later title overrules an earlier one."""

    facts: Mapping[str, str] = field(default_factory=dict)
    label: str = ""  # of a class of vehicles
    minutes: int | None = None
    marks_ends: bool = False

    def after(self, cells: Sequence[str]) -> "Titles":
        filled, found = [text for text in cells if text], self
        name, colon, value = filled[0].partition(":")
        value = " ".join([value.strip(), *filled[1:]]).strip() if not colon or not value.strip() else value.strip()
        for fact, pattern in _FACTS.items():
            if value and re.fullmatch(pattern, column_key(name)):
                is_whole = fact == "position" or len(filled) == 1
                return replace(self, facts={**self.facts, fact: value if is_whole else filled[1]})
        text = " ".join(filled).casefold()
        if stated := re.search(r"(?<![\d:])([1-9]\d?)[ -]*min", text):
            found = replace(found, minutes=int(stated[1]))
        if re.search(r"\b(period|interval|bin|time|hour)s? ending\b", text):
            found = replace(found, marks_ends=True)
        return replace(found, label=filled[0]) if class_of(filled[0]) and not any(map(str.isdecimal, filled)) else found

    def site(self, path: Path, row: Sequence[str], roles: Mapping[str, int]) -> Site:
        """A table's own columns overrule its titles."""
        facts = {
            **self.facts,
            **{role: without_guard(text) for role in OF_A_SITE if (text := cell(row, roles.get(role)))},
        }
        written = facts.get("position") or f"{facts.get('latitude', '')} {facts.get('longitude', '')}"
        numbers = [float(each.replace(",", ".")) for each in re.findall(r"-?\d+[.,]\d+", written)]
        is_position = len(numbers) == 2 and abs(numbers[0]) <= 90 and abs(numbers[1]) <= 180 and any(numbers)
        number = _unquoted(facts.get("id", ""))
        name = _unquoted(facts.get("place", "")) or number or facts.get("sheet") or path.stem
        return Site(name, path, number, (numbers[0], numbers[1]) if is_position else None)


@dataclass(frozen=True)
class Block:
    """A block has one site's counts of one class, with a row for each time."""

    site: Site
    label: str  # the class, as it is written
    titles: Titles
    lines: list[int]
    times: Mapping[str, list[str]]  # those that it has of "date", "start", "end" and "minutes"
    columns: dict[str, Column]  # by a name that tells it from the others
    values: np.ndarray
    is_sparse: bool = False  # a time at which this class counted nothing may have no row


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Give what two rows' spellings of one name have in common."""
    return " ".join(text.casefold().split())


def time_cells(rows: Sequence[Sequence[str]], roles: Mapping[str, int]) -> dict[str, list[str]]:
    timing = (role for role in OF_A_TIME if role in roles)
    return {role: [cell(row, roles[role]) for row in rows] for role in timing}


def timed_roles(names: Sequence[str]) -> dict[str, int]:
    """Find the columns' roles. Dates that stand alone hold the time of day too."""
    roles = roles_of(names)
    if "date" in roles and not roles.keys() & {"start", "end"}:
        roles["start"] = roles.pop("date")
    return roles


def _unquoted(text: str) -> str:
    return " ".join(re.sub(r'^="(.*)"$', r"\1", text).split())
