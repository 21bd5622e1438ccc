"""Whether an imported scenario and a plan's file are still those of a search."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.formats.synchro.importing import NETWORK, SOURCE
from so_pyomo.formats.synchro.read.utdf import Utdf
from so_pyomo.search.journal import Journal
from so_pyomo.simulators.runner import recorded_checks
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from so_pyomo.simulators.sumo.read.inputs import fingerprint
from so_pyomo.simulators.sumo.read.scenario import Scenario


def source_fingerprint(folder: Path) -> str | None:
    """Hash the cells of the UTDF file in an imported folder, whatever its encoding. None if it has no such file."""
    try:
        rows = Utdf(folder / SOURCE).lines.values() if (folder / SOURCE).is_file() else None
    except InputError:
        return None
    return None if rows is None else text_fingerprint(json.dumps(list(rows)))


def text_fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def require_searched(imported: Path, results: Path, summary: Mapping[str, Any]) -> None:
    """Refuse unless every file that the search read, and the UTDF file beside them, is as it was."""
    searched = summary.get("files") or (Journal(results / "journal.jsonl").header or {}).get("files")
    if not searched:
        raise InputError(f"{results}: does not say which files were searched, as it has no journal. Search again.")
    found = {name: fingerprint(imported / name) if (imported / name).is_file() else None for name in searched}
    changed = [name for name in (NETWORK, *searched) if name not in searched or found[name] != searched[name]]
    if "utdf_fingerprint" in summary and summary["utdf_fingerprint"] != source_fingerprint(imported):
        changed.append(SOURCE)
    if changed:
        raise InputError(
            f"{imported / changed[0]}: is not the {'network' if changed[0] == NETWORK else 'file'} that {results} "
            "was searched on. Give that import's folder with --scenario, or search again."
        )


def is_searched_plan(plan: Path, scenario: Scenario, summary: Mapping[str, Any]) -> bool:
    """Without a fingerprint in the summary, the plan that the journal validated last stands in for it."""
    text = plan.read_text(encoding="utf-8", errors="replace")
    if "plan_fingerprint" in summary:
        return text_fingerprint(text) == summary["plan_fingerprint"]
    runs = recorded_checks(Journal(plan.with_name("journal.jsonl")))
    checked = [run.plan for run in runs if isinstance(run.plan, dict) and run.plan]
    return text == plan_xml(scenario, checked[-1] if checked else {})
