"""An output folder that one process holds at a time, and whose results are not overwritten unasked."""

import logging
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from so_pyomo.errors import InputError
from so_pyomo.files.output import is_table, move, read_json, spares
from so_pyomo.files.owned import LIST


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The operating system frees the lock when the process dies, so none is ever stale."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"{folder}: is in use by another search. Wait for it, or choose another --out.") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Choose another --out.") from None
    try:
        yield
    finally:
        lock.release()


def protect_inputs(folder: Path, outputs: Collection[str], inputs: Collection[Path]) -> None:
    if clashes := {(folder / name).resolve() for name in outputs} & {path.resolve() for path in inputs}:
        raise InputError(f"{min(clashes)}: is an input, and the results would replace it. Choose another --out.")


def existing_outputs(folder: Path, outputs: Collection[str], inputs: Collection[Path] = ()) -> list[str]:
    """List the outputs that are already there. It is an error if one of them is an input."""
    protect_inputs(folder, outputs, inputs)
    return [name for name in outputs if (folder / name).exists()]


def results_kind(folder: Path) -> str | None:
    """Read the `kind` in the folder's summary, if it has one."""
    return read_json(folder / "summary.json").get("kind") if (folder / "summary.json").is_file() else None


def check_folder(folder: Path, kind: str, inputs: Collection[Path], overwrite: bool) -> None:
    """Refuse a results folder that cannot be written, or in which work would be lost."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Give --out a folder.")
    if folder.exists() and any(path.name != LIST for path in folder.iterdir()):
        if results_kind(folder) != kind:
            first = min(path.name for path in folder.iterdir() if path.name != LIST)
            raise InputError(f"{folder}: holds {first}, and no {kind} results. Give --out a new folder.")
        if not overwrite:
            raise InputError(f"{folder}: already holds results. Give --out a new folder, or add --overwrite.")
        for path in inputs:
            if folder.resolve() in (path.resolve(), path.resolve().parent):
                raise InputError(f"{folder}: holds the input {path}. Give --out another folder.")
    if not os.access(next(parent for parent in (folder, *folder.absolute().parents) if parent.exists()), os.W_OK):
        raise InputError(f"{folder}: cannot be written. Give --out another folder.")


@contextmanager
def replacing(folder: Path, outputs: Collection[str]) -> Iterator[None]:
    """Clear the outputs for the block. If it meets bad input, they come back as they were."""
    folder.mkdir(parents=True, exist_ok=True)
    present = existing_outputs(folder, outputs)
    present += [spare.name for name in outputs for spare in spares(folder / name).values() if spare.name not in outputs]
    aside = Path(tempfile.mkdtemp(prefix=".replaced-", dir=folder))
    untouched = set(present)
    try:
        for name in present:
            if _set_aside(folder / name, aside):
                untouched.remove(name)
        yield
    except BaseException as error:
        if present or isinstance(error, Exception):
            written = [path for name in outputs for path in (folder / name, *spares(folder / name).values())]
            for path in written:
                if path.name not in untouched:
                    path.unlink(missing_ok=True)
        for path in list(aside.iterdir()):
            path.rename(folder / path.name)
        aside.rmdir()
        raise
    shutil.rmtree(aside, ignore_errors=True)


def _set_aside(path: Path, aside: Path) -> bool:
    """A table that is open in Excel stays, since its new content can go into a spare file."""
    if move(path, aside / path.name):
        return True
    if not is_table(path):
        raise InputError(f"{path}: cannot be replaced. Close the program that has it open, or choose another --out.")
    logging.getLogger(__name__).warning("%s is open in another program, and still holds the earlier results.", path)
    return False
