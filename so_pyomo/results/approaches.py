"""Each approach and each movement before and after, over the validation's seeds."""

from collections.abc import Mapping, Sequence

import pandas as pd
from scipy.special import stdtrit

from so_pyomo.intervals import CONFIDENCE
from so_pyomo.results.starvation import Starved
from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.geometry import Geometry
from so_pyomo.traffic.measurement import Approach, MovementFigures, level_of_service

_MEASURES = {
    "volume_veh_h": "volume_{}_veh_h",
    "delay_s": "delay_{}_s",
    "queue_95_m": "queue_95_{}_m",
    "volume_to_capacity": "volume_to_capacity_{}",
    "spillback_share": "spillback_share_{}",
}
_OF_MOVEMENTS = _MEASURES | {"arrivals_on_green": "arrivals_on_green_{}"}
_PLANS = ("before", "after")
_TURNS = "ULTR"  # in the order of a lane diagram

Runs = Mapping[str, Sequence[Record]]


def approaches_table(checks: Runs, geometry: Geometry | None) -> pd.DataFrame:
    """Average each approach's figures over the seeds on which it had traffic under both plans."""
    table = _means(_pairs(checks, "approaches", Approach._fields), _MEASURES, with_intervals=False)
    table = table.rename(columns={"key": "approach"})
    table.insert(2, "heading", [geometry.headings.get(road, "") if geometry else "" for road in table.approach])
    for plan in _PLANS:
        table[f"level_of_service_{plan}"] = [level_of_service(delay_s) for delay_s in table[f"delay_{plan}_s"]]
    return table


def movements_table(checks: Runs, geometry: Geometry | None, starved: Sequence[Starved] = ()) -> pd.DataFrame:
    """Do the same for each movement. `starved` has those that break --max-delay, on any demand."""
    table = _means(_pairs(checks, "movements", MovementFigures._fields), _OF_MOVEMENTS, with_intervals=True)
    names, streets = (geometry.movements, geometry.streets) if geometry else ({}, {})
    keys = table.pop("key")
    roads = {key: key.split(">") for key in keys}  # SUMO allows no > in an id
    table.insert(1, "movement", [names[key][1] for key in keys])
    table.insert(2, "street", [streets.get(roads[key][0], "") for key in keys])
    table.insert(3, "approach", [roads[key][0] for key in keys])
    table.insert(4, "next_road", [roads[key][1] for key in keys])
    for plan in _PLANS:
        figures = zip(table[f"delay_{plan}_s"], table[f"volume_to_capacity_{plan}"], strict=True)
        table[f"level_of_service_{plan}"] = [level_of_service(*each) for each in figures]
    table["starved"] = keys.isin([each.movement for each in starved])
    turns = [_TURNS.find(name.partition(".")[0][-1:]) for name in table.movement]
    order = table.assign(turn=turns).sort_values(["signal", "approach", "turn"], kind="stable").index
    return table.loc[order].reset_index(drop=True)


def _pairs(checks: Runs, table: str, fields: Sequence[str]) -> pd.DataFrame:
    def by_seed(records: Sequence[Record]) -> pd.DataFrame:
        measured = ((run.seed, getattr(run.measurement, table)) for run in records if run.measurement)
        rows = [(seed, key, *figures) for seed, own in measured for key, figures in own.items()]
        return pd.DataFrame(rows, columns=["seed", "key", *fields]).astype(dict.fromkeys(["seed", *fields[1:]], float))

    before, after = (by_seed(checks.get(plan, [])) for plan in _PLANS)
    pairs = before.merge(after.drop(columns="storage_m"), on=["seed", "signal", "key"], suffixes=("_before", "_after"))
    return pairs.assign(delay_change_s=pairs.delay_s_after - pairs.delay_s_before)


def _means(pairs: pd.DataFrame, measures: Mapping[str, str], with_intervals: bool) -> pd.DataFrame:
    """Each `_ci` column is the half-width of a 95% interval."""
    names = {(measure, plan): name for measure, name in measures.items() for plan in _PLANS}
    grouped = pairs.groupby(["signal", "key"])
    columns = {"storage_m": grouped.storage_m.mean()}
    for (measure, plan), name in names.items():
        columns[name.format(plan)] = grouped[f"{measure}_{plan}"].mean()
        if with_intervals:
            columns[name.format(f"{plan}_ci")] = _half_widths(grouped[f"{measure}_{plan}"])
    columns |= {
        "delay_change_s": grouped.delay_change_s.mean(),
        "delay_change_ci_s": _half_widths(grouped.delay_change_s),
    }
    return pd.DataFrame(columns).round(3).reset_index()


def _half_widths(groups: "pd.api.typing.SeriesGroupBy") -> pd.Series:
    return groups.sem() * stdtrit(groups.count() - 1, (1 + CONFIDENCE) / 2)
