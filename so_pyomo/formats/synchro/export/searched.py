"""Checking that an imported scenario is still the one that was searched."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.output import text_fingerprint
from so_pyomo.formats.synchro.importing import CONFIG, NETWORK, SOURCE
from so_pyomo.formats.synchro.read.utdf import Utdf
from so_pyomo.scenarios.counted import kept
from so_pyomo.scenarios.folder import read_record
from so_pyomo.simulators.sumo.read.inputs import fingerprint


def scenario_names(imported: Path) -> tuple[str, str]:
    """Name an import's configuration and network. `import counts` may have given it other traffic since."""
    return (kept.CONFIG, kept.NETWORK) if read_record(imported).get("kind") == kept.KIND else (CONFIG, NETWORK)


def source_fingerprint(folder: Path) -> str | None:
    """Hash the cells of the UTDF file in an imported folder, whatever its encoding. None if it has no such file."""
    try:
        rows = Utdf(folder / SOURCE).lines.values() if (folder / SOURCE).is_file() else None
    except InputError:
        return None
    return None if rows is None else text_fingerprint(json.dumps(list(rows)))


def require_searched(imported: Path, results: Path, summary: Mapping[str, Any]) -> None:
    """Refuse unless every file that the search read, and the UTDF file beside them, is as it was."""
    if not (searched := summary["files"]):
        raise InputError(f"{results}: does not say which files were searched, as it has no journal. Search again.")
    found = {name: fingerprint(imported / name) if (imported / name).is_file() else None for name in searched}
    network = scenario_names(imported)[1]
    changed = [name for name in (network, *searched) if name not in searched or found[name] != searched[name]]
    if summary["utdf_fingerprint"] not in (None, source_fingerprint(imported)):
        changed.append(SOURCE)
    if changed:
        raise InputError(
            f"{imported / changed[0]}: is not the {'network' if changed[0] == network else 'file'} that {results} "
            "was searched on. Give that import's folder with --scenario, or search again."
        )
