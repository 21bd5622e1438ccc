"""Which files of an output folder are ours, so that no other is ever replaced or deleted.

A hidden list in the folder holds the hash of each file as we wrote it. A file that was edited since is the user's.
In a folder that lacks the list, a file is known by how it starts.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.files.output import is_table, move, read_json, spares, write_json
from so_pyomo.files.watch import content_hash, stamp

LIST = ".so-pyomo.json"
Hashes = dict[str, str | None]  # by name; None stands for a file that is being written
_JSON = r'\{\s*"format": ?\d+,\s*'
# These are known by their start alone, since they grow or are made again while the other files stay.
SIGNED = {
    "journal.jsonl": _JSON + r'"scenario"|\Z',
    "summary.json": _JSON + r'"kind": ?"(signals|schedule|study|fleet|solvers|evaluation)"',
    "import.json": _JSON + r'"kind": ?"(synchro|counts)"',
    "report.html": r"""<!DOCTYPE html>.*content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">""",
}
_OF_STUDIES = {"results": "status", "replications": "plan", "progress": "run"}
_COLUMNS = {
    **{name: rf"scenario,seed,(\w+,)*setting,{column}" for name, column in _OF_STUDIES.items()},
    "cdf": "scenario,setting,plan",
    "comparisons": "scenario,setting,against",
    "plan": "signal,phase,duration_s,state,offset_s,min_duration_s,max_duration_s,actuated",
    "timings": "signal,phase,state,varies",
    "timing_sheet": "signal,phase,movements,split_before_s",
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
    "constraints": "name,kind,slack,price",
    "demands": "demand,scale,growth",
    "movements": "(plan,)?signal,movement,street",
    "corridor": "(plan,)?direction,length_m",
    "cycles": "cycle_s,estimate",
    "solves": "subproblem,run,solver",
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


def ours(folder: Path, names: Collection[str]) -> list[str]:
    """List those of these files, and of their spares, that are there as we wrote them."""
    listed = _listed(folder)
    return [name for name in _present(folder, names) if _is_ours(folder, name, listed)]


def require_ours(folder: Path, names: Collection[str]) -> None:
    """Refuse to go on if writing these files would cost the user one of theirs."""
    own = ours(folder, names)
    for name in _present(folder, names):
        if name not in own and not _is_held(folder / name):
            raise InputError(
                f"{folder}: already holds {name}, which so-pyomo did not write or which was edited since. "
                "Move it or delete it, or choose another --out."
            )


def keep_list(folder: Path) -> None:
    """Give a folder the list that it lacks, before the files that vouch for the others are replaced."""
    if not (folder / LIST).exists() and (listed := _listed(folder)):
        _save(folder, listed)


@contextmanager
def writing(folder: Path, names: Collection[str]) -> Iterator[None]:
    """The block may write or delete these files. They stay ours even if the process is killed in it."""
    require_ours(folder, names)
    folder.mkdir(parents=True, exist_ok=True)
    listed, before = _listed(folder), {name: stamp(folder / name) for name in _present(folder, names)}
    edited = before.keys() - ours(folder, names)
    _save(folder, listed | {name: None for name in names if name not in edited})
    try:
        yield
    finally:
        untouched = {name for name in edited if stamp(folder / name) == before[name]}
        hashes = {name: content_hash(folder / name) for name in _present(folder, names) if name not in untouched}
        _save(folder, {name: known for name, known in listed.items() if (folder / name).exists()} | hashes)


def remove_ours(folder: Path) -> None:
    """Delete what we wrote, and the folder too unless it holds something else."""
    names = ours(folder, [*_listed(folder), *SIGNED])
    for name in (*names, LIST, ".lock"):
        (folder / name).unlink(missing_ok=True)
    for emptied in sorted({folder, *((folder / name).parent for name in names)}, reverse=True):
        with suppress(OSError):
            emptied.rmdir()


def is_signed(path: Path, name: str | None = None) -> bool:
    """Say whether a file starts as ours of that `name` do. By default, that is its own name."""
    pattern = _STARTS.get(name or re.sub(r"\.new-\d+\.csv$", ".csv", path.name))
    return bool(pattern and path.is_file() and re.match(pattern, _text(path, 1000), re.DOTALL))


def _written_without_list(folder: Path) -> list[str]:
    """Find our files in a folder that has no list of them."""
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


def _present(folder: Path, names: Collection[str]) -> list[str]:
    paths = [path for name in names for path in (folder / name, *spares(folder / name).values())]
    found = (path.relative_to(folder).as_posix() for path in paths if path.exists() or path.is_symlink())
    return list(dict.fromkeys(found))


def _is_ours(folder: Path, name: str, listed: Hashes) -> bool:
    if (path := folder / name).is_symlink() or not path.is_file():
        return False
    return is_signed(path) if name in SIGNED else name in listed and listed[name] in (None, content_hash(path))


def _is_held(path: Path) -> bool:
    """A table that Excel has open is in no danger, since the new one goes into a spare file."""
    return is_table(path) and path.is_file() and not move(path, path)


def _listed(folder: Path) -> Hashes:
    with suppress(InputError):
        return read_json(folder / LIST).get("files", {})
    return {name: content_hash(folder / name) for name in _written_without_list(folder)}


def _save(folder: Path, hashes: Hashes) -> None:
    write_json(folder / LIST, {"files": {name: hashes[name] for name in sorted(hashes) if name not in SIGNED}})
