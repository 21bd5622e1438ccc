"""A cell on a Dask worker: its folder goes there, and comes back as if the search had run here."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.files.output import write_text
from so_pyomo.files.owned import LIST
from so_pyomo.simulators.cluster.connection import Cluster
from so_pyomo.simulators.cluster.mirror import mirrored, pack_files, unpack_files
from so_pyomo.simulators.cluster.remote import ONLY_SUMO
from so_pyomo.simulators.sumo.read.inputs import fingerprint
from so_pyomo.study.cell_folder import failure_text, require_unchanged, search_cell
from so_pyomo.study.cells import Cell, input_files
from so_pyomo.study.design import with_paths
from so_pyomo.workflow.choices.options import parse_options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.storage import JOURNAL

Files = dict[str, bytes]  # by their paths within a folder
_SUMMARY = "summary.json"


def connect(address: str, cells: Sequence[Cell]) -> Cluster:
    if any(cell.options.command for cell in cells):
        raise InputError(ONLY_SUMO)
    inputs = {file: content for cell in cells for file, content in cell.inputs.items()}
    packed = pack_files(inputs)
    require_unchanged(inputs)
    return Cluster(address, partial(unpack_files, packed))


def search_remotely(cluster: Cluster, cell: Cell, folder: Path, cancelled: Callable[[], bool]) -> None:
    files, failure = cluster.call(partial(_search_on_worker, cell, _read(folder)), cancelled)
    _write(files, folder)
    if failure:
        raise InputError(failure)


def _search_on_worker(cell: Cell, files: Files, root: Path) -> tuple[Files, str | None]:
    moved, failure = _moved(cell, root), None
    # A copy whose absolute paths were made relative has another hash than the one that the journal must keep.
    hashes = {content: moved.inputs[mirrored(file, root)] for file, content in cell.inputs.items()}
    with tempfile.TemporaryDirectory(dir=root, ignore_cleanup_errors=True) as name:
        back = {name: str(cell.folder), str(root): ""} | {new: old for old, new in hashes.items()}
        _write(_swapped(files, hashes), folder := Path(name))
        try:
            _require_only_copies(moved, root)
            search_cell(moved, folder)
        except Exception as error:
            failure = _replaced(failure_text(error), back)
        return _swapped(_read(folder), back), failure


def _moved(cell: Cell, root: Path) -> Cell:
    options = with_paths(cell.setting.options, partial(mirrored, root=root))
    copies = [mirrored(file, root) for file in cell.inputs]
    return replace(
        cell,
        scenario=mirrored(cell.scenario, root),
        setting=replace(cell.setting, options=options),
        options=parse_options(options),
        inputs={copy: fingerprint(copy) for copy in copies},
    )


def _require_only_copies(cell: Cell, root: Path) -> None:
    for file in input_files(Setup(cell.scenario, cell.options)):
        if not file.is_relative_to(root):
            raise InputError(f"{file}: is the worker's own file. In {cell.scenario}, name it without ~ or a variable.")


def _swapped(files: Files, swaps: Mapping[str, str]) -> Files:
    """Replace texts in the journal and the summary, which are the only files that name the inputs."""
    named = {name: files[name].decode(errors="replace") for name in (JOURNAL, _SUMMARY) if name in files}
    return files | {name: _replaced(text, swaps).encode() for name, text in named.items()}


def _replaced(text: str, swaps: Mapping[str, str]) -> str:
    for old, new in swaps.items():
        text = text.replace(old, new)
    return text


def _read(folder: Path) -> Files:
    files = (file for file in (*folder.rglob("[!.]*"), folder / LIST) if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def _write(files: Files, folder: Path) -> None:
    for name in sorted(files, key=lambda name: name == _SUMMARY):  # last, since it marks the cell as done
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if name in (JOURNAL, _SUMMARY) or name.endswith(".csv"):
            write_text(folder / name, files[name].decode())
        else:
            (folder / name).write_bytes(files[name])
