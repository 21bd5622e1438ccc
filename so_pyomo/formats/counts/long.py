"""Tables with a row for each bin, movement and class, as Miovision's data service gives them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.formats.counts.blocks import OF_A_SITE, OF_A_TIME, Block, Titles, plain, time_cells, timed_roles
from so_pyomo.formats.counts.cells import Sheet, cell, counts_in
from so_pyomo.formats.counts.wide import unknown_class
from so_pyomo.formats.counts.words import Column, approach_of, class_of, is_total, movement_of, turn_of
from so_pyomo.traffic.counts import CROSSING, PEDESTRIAN

_MOST_TITLE_ROWS = 50

Rows = dict[int, list[str]]


def read_long(sheet: Sheet) -> Iterator[Block]:
    """Yield nothing unless the sheet has this layout. A movement without a row in a bin that has others counted 0."""
    titles = Titles()
    for line, names in islice(sheet.rows.items(), _MOST_TITLE_ROWS):
        roles = timed_roles(names)
        if {"turn", "count"} <= roles.keys() and roles.keys() & {"start", "end"}:
            groups: dict[tuple[str, ...], Rows] = defaultdict(dict)
            for number, row in sheet.rows.items():
                if number > line and row != names and _is_a_count(row, roles):
                    groups[tuple(plain(cell(row, roles.get(role))) for role in (*OF_A_SITE, "class"))][number] = row
            yield from (_block(sheet, titles, names, roles, rows) for rows in groups.values())
            return
        titles = titles.after(names)


def _is_a_count(row: list[str], roles: Mapping[str, int]) -> bool:
    time, turn = cell(row, roles.get("start", roles.get("end"))), cell(row, roles["turn"])
    return bool(time and turn) and not is_total(turn) and not is_total(time)


def _block(sheet: Sheet, titles: Titles, names: list[str], roles: Mapping[str, int], rows: Rows) -> Block:
    path, (line, first) = sheet.path, next(iter(rows.items()))
    if (label := cell(first, roles.get("class"))) and not class_of(label):
        raise unknown_class(path, line, label)
    counts = counts_in(path, list(rows), [names[roles["count"]]], [[cell(r, roles["count"])] for r in rows.values()])
    ways = [role for role in ("heading", "leg") if role in roles]
    columns, times, cells = dict[str, Column](), dict[tuple[str, ...], int](), dict[tuple[int, str], float]()
    for (line, row), (count,) in zip(rows.items(), counts, strict=True):
        written = [cell(row, roles[role]) for role in (*ways, "turn")]
        if (name := " ".join(written).casefold()) not in columns:
            columns[name] = _column(f"{path}, row {line}", dict(zip(ways, written, strict=False)), written[-1], label)
        time = times.setdefault(tuple(cell(row, roles.get(role)) for role in OF_A_TIME), line)
        if cells.setdefault((time, name), count) != count and not np.isnan(count):
            time = times[(*(cell(row, roles.get(role)) for role in OF_A_TIME), str(line))] = line
            cells[time, name] = count  # a second row for this time, which is judged with the others of its kind
    lines = list(times.values())
    values = np.array([[cells.get((line, name), 0.0) for name in columns] for line in lines], np.float32)
    site = titles.site(path, first, roles)
    return Block(site, label, titles, lines, time_cells([rows[n] for n in lines], roles), columns, values, True)


def _column(place: str, ways: Mapping[str, str], movement: str, label: str) -> Column:
    approach = next(filter(None, (approach_of(text, role) for role, text in ways.items())), None)
    turn = CROSSING if class_of(label) == PEDESTRIAN else turn_of(movement)
    if column := Column("", approach, turn) if approach and turn else movement_of(movement):
        return column
    written = " ".join([*ways.values(), movement])
    raise InputError(f"{place}: '{written}' is no movement. Give a direction such as NB, and left, thru, right or U.")
