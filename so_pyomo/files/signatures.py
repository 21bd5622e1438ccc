"""Knowing a file of ours by how it starts."""

import re
from pathlib import Path

from so_pyomo.files.watch import content_hash

_JSON = r'\{\s*"format": ?\d+,\s*'
# These are known by their start alone, since they grow or are made again while the other files stay.
SIGNED = {
    "journal.jsonl": _JSON + r'"scenario"|\Z',
    "summary.json": _JSON + r'"kind": ?"(signals|study|fleet)"',
    "import.json": _JSON + r'"kind": ?"synchro"',
    "report.html": r"""<!DOCTYPE html>.*content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">""",
}
_OF_STUDIES = {"results": "status", "replications": "plan", "progress": "run"}
_COLUMNS = {
    **{name: rf"scenario,seed,(\w+,)*setting,{column}" for name, column in _OF_STUDIES.items()},
    "cdf": "scenario,setting,plan",
    "comparisons": "scenario,setting,against",
    "plan": "signal,phase,duration_s,state,offset_s,min_duration_s,max_duration_s,actuated",
    "timings": "signal,phase,state,varies",
    "runs": "run,step,seed",
    "validation": "plan,seed,objective",
    "links": "plan,link,vehicles",
    "approaches": "signal,approach,heading",
    "modes": "mode,classes,count",
    "safety": "plan,signal,kind",
    "limits": "plan,limit,unit",
    "link_times": "plan,seed,mean_s",
    "protection": "signal,road,turn",
    "count_check": "node,movement,road,next_road,count_veh_h",
    "by_region": "region,requests_per_hour",
    "by_interval": "interval,start_hour",
    "by_replication": "replication,cost",
    "empty_trips": "origin,destination,empty_per_hour",
    "by_day": "date,weekday,hours",
    "comparison": "rule,cost,cost_ci",
    "comparison_by_region": "rule,region,requests_per_hour",
    "history": "stage,candidates",
    "curve": "vehicles,served_share,served_share_ci",
    "policy": '"?idle: ',
}
_STARTS = {
    **SIGNED,
    **{f"{name}.csv": columns for name, columns in _COLUMNS.items()},
    "drawings.json": _JSON + '"geometry"',
    "fleet.toml": r"vehicles = \d+\s+weight = \S+  # lost requests against empty driving",
}
# These have no start of their own, so a record beside them must say that they were written.
_VOUCHED = {
    "plan.add.xml": ("summary.json", '"plan_file": "plan.add.xml"'),
    "rule.json": ("summary.json", '"rule": {'),
    "notes.txt": ("import.json", '"synchro"'),
    **{
        f"synchro.{suffix}": ("import.json", '"synchro"')
        for suffix in ("sumocfg", "net.xml", "rou.xml", "counts.csv", "utdf")
    },
}


def is_signed(path: Path, name: str | None = None) -> bool:
    """Whether a file starts as ours of that `name` do. By default, that is its own name."""
    pattern = _STARTS.get(name or re.sub(r"\.new-\d+\.csv$", ".csv", path.name))
    return bool(pattern and path.is_file() and re.match(pattern, _text(path, 1000), re.DOTALL))


def written_without_list(folder: Path) -> list[str]:
    """Our files in a folder that has no list of them, because release 0.4 or an earlier one wrote it."""
    records = [name for name in ("summary.json", "import.json", "journal.jsonl") if is_signed(folder / name)]
    if not records:
        return []
    texts = {name: _text(folder / name) for name in records}
    found = [path.name for path in folder.iterdir() if is_signed(path)]
    found += [name for name, (record, says) in _VOUCHED.items() if says in texts.get(record, "")]
    cut = [
        path for path in folder.glob("small-scenario/*") if str(content_hash(path)) in texts.get("journal.jsonl", "")
    ]
    return [name for name in found if (folder / name).is_file()] + [f"small-scenario/{path.name}" for path in cut]


def _text(path: Path, size: int = -1) -> str:
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(size)
