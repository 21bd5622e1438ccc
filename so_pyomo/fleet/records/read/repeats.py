"""This module finds the trips that the records list more than once.

A trip with an id is known by that id. Without ids, trips are alike if they share their start, duration and ends. Alike
trips in one table are all genuine, since coarse records are full of them. Between two tables they are repeats, unless
chance explains them, as it does for two operators in one city.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from so_pyomo.files.tables.packed import Source
from so_pyomo.fleet.records.read.log import TripLog
from so_pyomo.fleet.records.read.trip_ids import NO_ID, TripIds

REPEATED = "repeated"  # the reason under which they are dropped
_TIME_SHIFT = 36  # a key has the start in its high bits, so that sorted keys are in order of time
_ROWS_AT_ONCE = 1 << 18
# Judgements: alike trips are beyond chance if they are over twice as many as it gives, and a few more.
_TIMES_CHANCE, _FEW = 2, 5


class TripTable(NamedTuple):
    source: Source
    rows: slice  # of the log
    ids: TripIds


class _Keyed(NamedTuple):
    """This holds a table's trips that start at a time which another table has too, in the order of their keys."""

    table: TripTable
    keys: np.ndarray
    rows: np.ndarray


def find_repeats(log: TripLog, tables: Sequence[TripTable], ids: np.ndarray) -> np.ndarray:
    """Tell whether each trip repeats an earlier one. What was found is added to the log's notes."""
    repeats = _by_id(log, tables, ids)
    pairs = [(a, b) for a, b in combinations(range(len(tables)), 2) if not tables[a].ids.tell_apart(tables[b].ids)]
    times = _shared_times(log, tables) if pairs else np.zeros(0)
    if len(times):
        keyed, doubts = [_keyed(log, table, times, repeats) for table in tables], []
        for earlier, later in ((keyed[a], keyed[b]) for a, b in pairs):
            if not (alike := _matched(later.keys, earlier.keys)).any():
                continue
            if _are_repeats(log, earlier, later, int(alike.sum()), times):
                repeats[later.rows[alike]] = True
            else:
                doubts.append(
                    f"{later.table.source} and {earlier.table.source} have {alike.sum():,} alike trips, "
                    "which chance explains. They count as different trips."
                )
        log.notes += doubts[:1]
    if counts := [f"{count:,} in {each.source}" for each in tables if (count := repeats[each.rows].sum())]:
        listed = "; ".join(counts[:3]) + ("; and more" if len(counts) > 3 else "")
        log.notes.append(f"Some rows repeat the same trips as earlier rows, and each trip counts once: {listed}.")
    return repeats


def _by_id(log: TripLog, tables: Sequence[TripTable], ids: np.ndarray) -> np.ndarray:
    """Find repeats by their ids. Operators use an id again, so the trips must also share their ends and minute."""
    repeats = np.zeros(len(log), bool)
    if not ids.any():
        return repeats
    keys, restarts = np.empty(len(log), np.uint64), Counter[int]()
    for table in tables:
        restarts[table.ids.first] += 1  # tables that start with the same id may each count their own rows
        for rows in _pieces(table.rows):
            parts = ids[rows], log.start_s[rows] // 60, log.origin[rows], log.destination[rows]
            keys[rows] = _hash(*parts) + np.uint64(restarts[table.ids.first])
    for share in range(16):  # a share of the keys at a time, to save memory
        some = np.flatnonzero((keys.astype(np.uint8) % 16 == share) & (ids != NO_ID))
        repeats[some] = pd.Index(keys[some]).duplicated()
    return repeats


def _shared_times(log: TripLog, tables: Sequence[TripTable]) -> np.ndarray:
    """Return the starts that are in more than one table, in order."""
    times = np.concatenate([np.unique(log.start_s[table.rows]) for table in tables])
    times.sort()
    return np.unique(times[1:][times[1:] == times[:-1]])


def _keyed(log: TripLog, table: TripTable, times: np.ndarray, repeats: np.ndarray) -> _Keyed:
    """Sort trips by their keys. Among alike trips, known repeats come first, so that they are the ones matched."""
    keys, index = np.empty(table.rows.stop - table.rows.start, np.int64), pd.Index(times)
    for rows in _pieces(table.rows):
        look = _hash(log.duration_s[rows].round(), log.origin[rows], log.destination[rows]) % (1 << _TIME_SHIFT)
        own = (index.get_indexer(log.start_s[rows]) << _TIME_SHIFT) + look.astype(np.int64)  # negative if not shared
        keys[rows.start - table.rows.start : rows.stop - table.rows.start] = own & ~1 | ~repeats[rows]
    order = np.argsort(keys)[np.count_nonzero(keys < 0) :].astype(np.int32)
    return _Keyed(table, keys[order] | 1, order + table.rows.start)


def _matched(keys: np.ndarray, others: np.ndarray, shift: int = 0) -> np.ndarray:
    """Tell whether each of the sorted keys, plus `shift`, has a partner of its own among the sorted `others`."""
    matched = np.zeros(len(keys), bool)
    for rows in _pieces(slice(0, len(keys) if len(others) else 0)):
        equal_before = np.arange(rows.start, rows.stop) - np.searchsorted(keys, keys[rows])
        partner = np.searchsorted(others, keys[rows] + shift) + equal_before
        matched[rows] = (partner < len(others)) & (others.take(partner, mode="clip") == keys[rows] + shift)
    return matched


def _are_repeats(log: TripLog, earlier: _Keyed, later: _Keyed, alike: int, times: np.ndarray) -> bool:
    """Take alike trips for repeats if the tables agree throughout their shared time, or chance gives far fewer."""
    one, other = (np.bincount(each.keys >> _TIME_SHIFT, minlength=len(times)) for each in (earlier, later))
    both = np.flatnonzero(np.minimum(one, other))
    if len(both) == 1:  # one table may just go on where the other ends
        return bool(alike == one[both[0]] == other[both[0]])
    is_all = alike == np.minimum(one, other).sum()
    if is_all:
        starts = (log.start_s[each.table.rows] for each in (earlier, later))
        inside = {np.count_nonzero((each > times[both[0]]) & (each < times[both[-1]])) for each in starts}
        if inside == {np.minimum(one, other)[both[1:-1]].sum()}:  # a table may start or end part way through a time
            return True
    # What chance gives is seen by moving one table to the next time, or to the one before.
    chance = max(_matched(later.keys, earlier.keys, step << _TIME_SHIFT).sum() for step in (1, -1))
    return bool(alike > _TIMES_CHANCE * chance + (0 if is_all else _FEW))


def _hash(*columns: np.ndarray) -> np.ndarray:
    return pd.util.hash_pandas_object(pd.DataFrame(dict(enumerate(columns))), index=False).to_numpy()


def _pieces(rows: slice) -> list[slice]:
    return [slice(row, min(row + _ROWS_AT_ONCE, rows.stop)) for row in range(rows.start, rows.stop, _ROWS_AT_ONCE)]
