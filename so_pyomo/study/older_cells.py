"""Up to release 0.4, a cell with a command or a function had another name. Such a cell moves to its new one."""

import hashlib
import inspect
import json
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from so_pyomo.study.cells import Cell, deciding_options
from so_pyomo.workflow.older_fingerprint import older_identities
from so_pyomo.workflow.older_searches import bring_up_to_date, by_source


def adopt_older_cells(cells: Sequence[Cell], out: Path) -> None:
    for cell in {cell.digest: cell for cell in cells}.values():
        if (older := _older_digest(cell)) != cell.digest:
            for folder in list(out.glob(f"cells/*-{older}-seed*")):
                if not (target := folder.with_name(folder.name.replace(older, cell.digest))).exists():
                    bring_up_to_date(folder, cell.options)
                    folder.rename(target)


def _older_digest(cell: Cell) -> str:
    deciding, edit = deciding_options(cell.options) | older_identities(cell.options), cell.options.edit_model
    deciding |= {"command": cell.options.command} if cell.options.command else {}
    deciding |= {"edit_model": by_source(edit)} if callable(edit) else {}
    described = [deciding, list(cell.inputs.values()), cell.fingerprints, _captured(edit)]
    return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()[:10]


def _captured(edit: Any) -> Any:
    if isinstance(edit, partial):
        return [by_source(edit.func), _captured(edit.func), _stable(edit)]
    if not inspect.isfunction(edit):
        return _stable(getattr(edit, "__dict__", None))
    outside = inspect.getclosurevars(edit)
    values = sorted({**outside.globals, **outside.nonlocals}.items())
    return _stable([edit.__code__.co_consts, edit.__defaults__, edit.__kwdefaults__, values])


def _stable(value: Any) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))
