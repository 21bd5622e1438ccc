"""A cell on a Dask worker: its folder goes there, and comes back as if the search had run here."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from so_pyomo.cluster.connection import Cluster
from so_pyomo.cluster.mirror import mirrored, pack_files, unpack_files
from so_pyomo.cluster.remote import ONLY_SUMO
from so_pyomo.errors import InputError
from so_pyomo.files.output import write_text
from so_pyomo.study.cells import Cell, input_files
from so_pyomo.study.design import with_paths
from so_pyomo.study.search import failure_text, require_unchanged, search_cell
from so_pyomo.sumo.inputs import fingerprint
from so_pyomo.workflow.options import parse_options
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.storage import JOURNAL

Texts = dict[str, str]  # a folder's files, by name


def connect(address: str, cells: Sequence[Cell]) -> Cluster:
    if any(cell.options.command for cell in cells):
        raise InputError(ONLY_SUMO)
    inputs = {file: content for cell in cells for file, content in cell.inputs.items()}
    packed = pack_files(inputs)
    require_unchanged(inputs)
    return Cluster(address, partial(unpack_files, packed))


def search_remotely(cluster: Cluster, cell: Cell, folder: Path, cancelled: Callable[[], bool]) -> None:
    journal = {name: text for name, text in _read(folder).items() if name == JOURNAL}
    texts, failure = cluster.call(partial(_search_on_worker, cell, journal), cancelled)
    _write(texts, folder)
    if failure:
        raise InputError(failure)


def _search_on_worker(cell: Cell, texts: Texts, root: Path) -> tuple[Texts, str | None]:
    moved, failure = _moved(cell, root), None
    # A copy whose absolute paths were made relative has another hash than the one that the journal must keep.
    hashes = {content: moved.inputs[mirrored(file, root)] for file, content in cell.inputs.items()}
    back = {new: old for old, new in hashes.items()} | {str(root): ""}
    with tempfile.TemporaryDirectory(dir=root) as name:
        _write({file: _swapped(text, hashes) for file, text in texts.items()}, folder := Path(name))
        back = {name: str(cell.folder)} | back
        try:
            _require_only_copies(moved, root)
            search_cell(moved, folder)
        except Exception as error:
            failure = _swapped(failure_text(error), back)
        return {file: _swapped(text, back) for file, text in _read(folder).items()}, failure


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


def _swapped(text: str, swaps: Mapping[str, str]) -> str:
    for old, new in swaps.items():
        text = text.replace(old, new)
    return text


def _read(folder: Path) -> Texts:
    """Bytes that are not text, as in a torn line, come out replaced."""
    return {file.name: file.read_bytes().decode(errors="replace") for file in folder.glob("[!.]*") if file.is_file()}


def _write(texts: Texts, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in sorted(texts, key=lambda name: name == "summary.json"):  # last, since it marks the cell as done
        write_text(folder / name, texts[name])
