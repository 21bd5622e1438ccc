"""SUMO's own turning counts: <edgeRelation> elements in <interval>s."""

import math
from collections import defaultdict
from pathlib import Path

import pandas as pd

from so_pyomo.errors import InputError
from so_pyomo.formats.counts.bins import LONGEST_MIN, SHORTEST_MIN
from so_pyomo.formats.counts.words import ALL, class_of
from so_pyomo.simulators.sumo.read.xml_stream import read_events, seconds
from so_pyomo.traffic.counts import DAY_MIN, UNDATED, Site, SiteCounts

_MOST_DAYS = 366


def read_edge_relations(path: Path) -> list[SiteCounts]:
    """Second 0 is midnight. An interval whose id is a class, such as "trucks", counts that class."""
    counts: dict[tuple[int, int], dict[tuple[str, str, str], float]] = defaultdict(lambda: defaultdict(float))
    span, kind = None, "passenger"
    for tag, attributes, line in read_events(path):
        try:
            if tag == "interval" and attributes is not None:
                span, named = _span(attributes), class_of(attributes.get("id", ""))
                kind = named if named and named != ALL else "passenger"
            elif tag == "edgeRelation" and attributes is not None:
                if span is None:
                    raise ValueError("it stands in no <interval>")
                if not 0 <= (count := float(attributes["count"])) < math.inf:
                    raise ValueError(f"a count cannot be {count:g}")
                counts[span][kind, attributes["from"], attributes["to"]] += count
        except KeyError as error:
            raise InputError(f"{path}, line {line}: <{tag}> lacks the attribute {error}. Add it.") from None
        except ValueError as error:
            raise InputError(f"{path}, line {line}: in <{tag}>, {error}. Correct it.") from None
    if not counts:
        raise InputError(f"{path}: has no <edgeRelation> with a count. Give a file of turning counts.")
    tables = []
    for minutes in sorted({length for _, length in counts}):
        rows = {start: own for (start, length), own in sorted(counts.items()) if length == minutes}
        bins = pd.DataFrame(list(rows.values()), index=list(rows)).fillna(0.0)  # SUMO leaves out what it counted 0 of
        bins.columns = pd.MultiIndex.from_tuples(bins.columns)
        tables.append(SiteCounts(Site(path.stem, path, names_roads=True), minutes, bins))
    return tables


def _span(interval: dict[str, str]) -> tuple[int, int]:
    begin, end = (round(seconds(interval[name]) / 60) for name in ("begin", "end"))
    if not SHORTEST_MIN <= end - begin <= LONGEST_MIN:
        raise ValueError(f"it lasts {end - begin} minutes, where a bin has {SHORTEST_MIN} to {LONGEST_MIN}")
    if not 0 <= begin < _MOST_DAYS * DAY_MIN:
        raise ValueError("its begin is not in the year from second 0")
    return UNDATED.toordinal() * DAY_MIN + begin, end - begin
