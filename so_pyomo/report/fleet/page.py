"""What the page of a fleet command shows."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import Markup

from so_pyomo.files.tables.spreadsheet import first_rows
from so_pyomo.fleet import results
from so_pyomo.fleet.rule import CONTROLLER_NAMES
from so_pyomo.fleet.week import first_of_each_day
from so_pyomo.fleet.wording import edit_cost_in_words, interval_names, restrictions_in_words, rule_tables
from so_pyomo.report.figures import svg
from so_pyomo.report.fleet import plots
from so_pyomo.report.folder import Saved, read_frame
from so_pyomo.report.wording import command_again, counted, number, percent

POLICY_ROWS = 20
_POLICY_COLUMNS = (*(f"{part}: " for part in results.POLICY_PARTS), "times_per_hour")
_SHARES = ["lost_share", "lost_share_ci", "empty_share", "empty_share_ci"]
_COLUMNS = {  # text, then numbers
    "by_region": (["region"], ["requests_per_hour", *_SHARES, "empty_in_per_hour", "empty_out_per_hour"]),
    "by_interval": ([], ["start_hour", "hours", "requests_per_hour", *_SHARES]),
    "by_day": (["date", "weekday"], ["requests", "promised_requests", "served_share", "promised_share", "empty_share"]),
    "empty_trips": (["origin", "destination"], ["empty_per_hour"]),
    "comparison": (["rule"], ["cost", "cost_ci", *_SHARES]),
    "comparison_by_region": (["rule", "region"], _SHARES),
    "history": (["stage"], ["paths", "cost"]),
    "curve": ([], ["vehicles", "served_share", "served_share_ci", "empty_share", "cost"]),
}

Tables = Mapping[str, pd.DataFrame]
Verdict = tuple[str, str, list[str]]  # a heading, a sentence and warnings


def content(folder: Path, summary: Saved) -> dict[str, Any]:
    command = summary["command"]
    names = [name for name in results.TABLES[command] if name in _COLUMNS]
    if command == "size" and summary.get("replayed_share") is None:
        names.remove("by_day")
    tables = {name: read_frame(folder / f"{name}.csv", *_COLUMNS[name]) for name in names}
    if "curve" in tables and summary.get("replay_noise") is not None:
        tables["curve"] = read_frame(folder / "curve.csv", [], [*_COLUMNS["curve"][1], "replayed_share"])
    hours = tables["by_interval"]["hours"].tolist() if "by_interval" in tables else []
    cycle = "Over the week" if first_of_each_day(hours) else "Over the day"
    heading, sentence, warnings = _VERDICTS[command](summary, tables)
    if "empty_trips" in tables:
        tables["empty_trips"] = tables["empty_trips"].sort_values("empty_per_hour", ascending=False)
    return {
        "heading": heading,
        "sentence": sentence,
        "warnings": warnings,
        "controller": CONTROLLER_NAMES.get(summary.get("controller", ""), "the optimal policy"),
        "tables": {name: table.to_dict("records") for name, table in tables.items()},
        "plots": _plots(summary, tables, cycle),
        "cycle": cycle,
        "interval_names": interval_names(hours, "–"),
        "rule_tables": rule_tables(summary["rule"], hours, "–") if "levels" in summary.get("rule", ()) else [],
        "restrictions": restrictions_in_words(summary.get("rule", {})),
        "chosen": summary.get("chosen") or ("comparison" in tables and results.tuned_row(tables["comparison"]).rule),
        "policy": _policy(folder / "policy.csv") if command == "optimal" else None,
        "command": command_again(summary["command_line"], folder),
    }


def _outcome(summary: Saved) -> str:
    lost, empty = percent(summary["lost_share"], 2), percent(summary["empty_share"], 2)
    return f"{lost} of the requests are lost, and {empty} of the vehicles' time is spent driving empty"


def _cost(summary: Saved) -> str:
    low, high = (number(summary["cost"] + sign * summary["cost_ci"], 4) for sign in (-1, 1))
    return f"{number(summary['cost'], 4)} (95% interval {low} to {high})"


def _simulated(summary: Saved, _: Tables) -> Verdict:
    return "How the rule performs", f"The cost is {_cost(summary)}: {_outcome(summary)}.", []


def _replayed(summary: Saved, _: Tables) -> Verdict:
    served, promised = summary["served_share"], summary["promised_share"]
    sentence = f"The fleet serves {percent(served, 2)} of {counted(summary['requests'], 'recorded request')}."
    if promised is None:
        return "How the rule performs", sentence, ["The model has no demand at the times of these records."]
    sentence += f" For the same days, the model promised {percent(promised, 2)}."
    if summary["scale"] > 1:
        return "How the rule performs on copies of a sample", sentence, []
    if results.falls_short(served, promised, summary["scale"]):
        return "The records fall short of the promise", sentence, [results.FALLS_SHORT]
    heading = "The promise holds on the records" if served >= promised else "The records come close to the promise"
    return heading, sentence, []


def _tuned(summary: Saved, tables: Tables) -> Verdict:
    rival, tuned = results.best_untuned(tables["comparison"]), results.tuned_row(tables["comparison"])
    sentence = (
        f"The tuned rule costs {_cost(tuned)}, against {number(rival.cost, 4)} for the best untuned one "
        f"({rival.rule}). No controller can cost less than {number(summary['bound'], 4)}."
    )
    sentence += "" if summary.get("edit_cost") is None else f" {edit_cost_in_words(summary)}"
    if summary.get("chosen") == rival.rule:
        return "Use the untuned rule", f"{sentence} The untuned rule is the one saved.", ["Try a higher `--effort`."]
    if results.costs_less(summary, rival):
        return "Use the tuned rule", sentence, []
    return "Tuning shows no clear gain", sentence, ["Try a higher `--effort`, or use the untuned rule."]


def _sized(summary: Saved, tables: Tables) -> Verdict:
    target, served = percent(summary["target_share"], 1), percent(summary["served_share"], 2)
    floor = f"No controller could reach it with fewer than {summary['fewest_possible']:,}."
    replayed, most = summary.get("replayed_share"), counted(tables["curve"].vehicles.max(), "vehicle")
    if summary["vehicles"] is None and summary["served_share"] >= summary["target_share"]:
        sentence = f"Even {most} serve only {percent(replayed, 2)} of the records, against a target of {target}."
        return "No size tried is enough", sentence, [results.FALLS_SHORT]
    if summary["vehicles"] is None:
        cure = "Try `--controller event`, a higher `--weight` or a lower `--target-share`."
        return "No size tried is enough", f"Even {most} serve only {served}, against a target of {target}.", [cure]
    margin = percent(summary["served_share_ci"], 2)
    close = summary["served_share"] - summary["served_share_ci"] < summary["target_share"]
    in_replay = "" if replayed is None else f" In a replay of the records, it serves {percent(replayed, 2)}."
    # Stored results without that field were sized on the model alone.
    short = "replay_noise" not in summary and results.falls_short(
        replayed, summary["served_share"], summary.get("scale", 1)
    )
    return (
        f"A fleet of {summary['vehicles']:,} is enough" + " in the model, but not on the records" * short,
        f"It serves {served} ± {margin} of the requests, for a target of {target}.{in_replay} {floor}",
        [results.FALLS_SHORT] * short
        + ["The target lies within the 95% interval, so a slightly larger fleet is safer."] * close,
    )


def _solved(summary: Saved, _: Tables) -> Verdict:
    return "The best possible policy", f"The least cost is {number(summary['cost'], 6)}: {_outcome(summary)}.", []


_VERDICTS: dict[str, Callable[[Saved, Tables], Verdict]] = {
    "simulate": _simulated,
    "replay": _replayed,
    "tune": _tuned,
    "size": _sized,
    "optimal": _solved,
}


def _plots(summary: Saved, tables: Tables, cycle: str) -> dict[str, Markup]:
    figures = {}
    if "comparison" in tables:
        figures["Cost by rule"] = plots.comparison_figure(tables["comparison"], summary["weight"])
    if len(tables.get("history", ())):
        figures["Progress of the search"] = plots.history_figure(tables["history"])
    if "curve" in tables:
        limits = summary["target_share"], summary["fewest_possible"], summary["vehicles"]
        figures["Service by fleet size"] = plots.size_figure(tables["curve"], *limits)
    if "by_day" in tables:
        figures["Promised and replayed service"] = plots.days_figure(tables["by_day"])
    if "by_region" in tables:
        figures["By region"] = plots.regions_figure(tables.get("comparison_by_region", tables["by_region"]))
    if len(tables.get("by_interval", ())) > 1:
        figures[cycle] = plots.intervals_figure(tables["by_interval"])
    return {title: svg(figure, title) for title, figure in figures.items()}


def _policy(path: Path) -> list[dict[str, Any]]:
    """Read the commonest states in which vehicles are sent. There can be millions, so the rest are not read."""
    policy = []
    for row in first_rows(path, "times_per_hour", POLICY_ROWS):
        state = {name: row.number(name) for name in row.fields if name.startswith(_POLICY_COLUMNS)}
        parts = {part: results.vehicles_listed(state, part) for part in results.POLICY_PARTS}
        policy.append({"times": state["times_per_hour"], **parts})
    return policy
