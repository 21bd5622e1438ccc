"""Any files of counts, as one table for each site in each file."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from so_pyomo.errors import InputError
from so_pyomo.files.tables.timestamps import Clock
from so_pyomo.files.tables.workbook import is_workbook
from so_pyomo.files.text import open_text
from so_pyomo.formats.counts.bins import Timed, bin_minutes, marks_ends, stamps_of, timed
from so_pyomo.formats.counts.blocks import Block
from so_pyomo.formats.counts.cells import read_cells
from so_pyomo.formats.counts.edge_relations import read_edge_relations
from so_pyomo.formats.counts.long import read_long
from so_pyomo.formats.counts.stamps import Dates
from so_pyomo.formats.counts.wide import read_wide
from so_pyomo.formats.counts.words import ALL, class_of
from so_pyomo.traffic.counts import CROSSING, DAY_MIN, PEDESTRIAN, Site, SiteCounts, when

_CLOCKS_CHANGE_BY_MIN = 180  # on a Sunday, in America and in Europe


def read_counts(
    paths: Sequence[Path], clock: Clock, notes: list[str], wanted: Collection[date] = ()
) -> list[SiteCounts]:
    """The days that are `wanted` may settle the order of day and month."""
    tables, blocks = list[SiteCounts](), list[Block]()
    for path in paths:
        if not path.is_file():
            raise InputError(f"{path}: {'is not a file' if path.exists() else 'no such file'}. Check the path.")
        if _is_xml(path):
            tables += read_edge_relations(path)
        else:
            blocks += _blocks(path, notes)
    stamps, places, by_name = list(map(stamps_of, blocks)), dict[str, str](), defaultdict[str, set[str]](set)
    for block, own in zip(blocks, stamps, strict=True):
        for stamp, line in zip(own, block.lines, strict=True):
            if stamp.day and stamp.day not in by_name[block.site.name]:
                places.setdefault(stamp.day, f"{block.site.file}, row {line}")
                by_name[block.site.name].add(stamp.day)
    days = Dates(clock.date_order, wanted, notes).read(places, by_name.values())
    by_site: dict[Site, list[Timed]] = defaultdict(list)
    for block, own in zip(blocks, stamps, strict=True):
        by_site[block.site].append(timed(block, own, days, clock))
    return tables + [_site_counts(site, own) for site, own in by_site.items()]


def _is_xml(path: Path) -> bool:
    if path.name.lower().endswith((".xml", ".xml.gz")) or is_workbook(path):
        return not is_workbook(path)
    with open_text(path) as lines:
        return next((line.strip() for line in lines if line.strip()), "").startswith("<")


def _blocks(path: Path, notes: list[str]) -> list[Block]:
    sheets = read_cells(path)
    if blocks := [block for sheet in sheets for block in read_long(sheet)] or list(read_wide(sheets, notes)):
        return blocks
    raise InputError(
        f"{path}: holds no turning counts that we can read. Give a table with a column 'time', "
        "and one for each movement, named NBL, NBT, NBR, SBL and so on."
    )


def _site_counts(site: Site, own: list[Timed]) -> SiteCounts:
    """Add up a site's blocks by SUMO's classes. A table of totals counts only where there is no other."""
    motor = {None, "passenger"}
    if any(class_of(each.block.label) in motor for each in own):
        own = [each for each in own if class_of(each.block.label) != ALL]
    minutes, by_label = bin_minutes(own), defaultdict[str, list[Timed]](list)
    for each in own:
        by_label[each.block.label.casefold()].append(each)
    frames = {label: _joined(parts) for label, parts in by_label.items()}
    index = pd.Index(np.unique(np.concatenate([frame.index for frame in frames.values()])))
    busiest, columns = max(frames, key=lambda label: frames[label].sum().sum()), dict[tuple[str, ...], pd.Series]()
    has_classes = any(c.vehicle_class not in ("", ALL) for each in own for c in each.block.columns.values())
    for label, frame in frames.items():
        is_sparse = label != busiest and by_label[label][0].block.is_sparse
        frame = frame.reindex(index, fill_value=0.0 if is_sparse else np.nan)
        for name, (kind, approach, turn) in {n: c for e in by_label[label] for n, c in e.block.columns.items()}.items():
            if kind == ALL and has_classes:
                continue
            kind = PEDESTRIAN if turn == CROSSING else (kind or class_of(label) or ALL).replace(ALL, "passenger")
            if (kind == PEDESTRIAN) == (turn == CROSSING) and frame[name].notna().any():
                columns[kind, approach, turn] = columns.get((kind, approach, turn), 0) + frame[name]
    if not columns:
        raise InputError(f"{site.file}: has no count for '{site.name}', only empty cells. Fill them in.")
    bins = pd.DataFrame(columns)
    return SiteCounts(site, minutes, bins.set_axis(bins.index - minutes * marks_ends(own, minutes)))


def _joined(parts: list[Timed]) -> pd.DataFrame:
    """Join the blocks of one class. A bin may stand twice if it agrees. Where the clocks went back, it is a gap."""
    frames = [pd.DataFrame(each.block.values, each.minutes, list(each.block.columns)) for each in parts]
    if not (frame := pd.concat(frames)).index.has_duplicates:
        return frame
    least, most = frame.groupby(level=0).min(), frame.groupby(level=0).max()
    for minute in least.index[(least < most).any(axis=1)]:
        if date.fromordinal(minute // DAY_MIN).isoweekday() != 7 or minute % DAY_MIN >= _CLOCKS_CHANGE_BY_MIN:
            first, second, *_ = (e.block.lines[n] for e in parts for n in np.flatnonzero(e.minutes == minute))
            raise InputError(
                f"{parts[0].block.site.file}, row {second}: counts {when(minute)} again, with other numbers than "
                f"row {first}. Keep one, or add a column 'junction', 'date' or 'class' that tells them apart."
            )
    return least.mask(least < most)
