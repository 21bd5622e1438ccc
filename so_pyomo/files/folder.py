"""An output folder that one process holds at a time, and whose results are not overwritten unasked."""

import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from so_pyomo.errors import InputError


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


@contextmanager
def replacing(folder: Path, outputs: Collection[str]) -> Iterator[None]:
    """Clear the outputs for the block. If it meets bad input, they come back as they were."""
    present = [name for name in outputs if (folder / name).exists()]
    aside = Path(tempfile.mkdtemp(prefix=".replaced-", dir=folder))
    for name in present:
        (folder / name).rename(aside / name)
    try:
        yield
    except BaseException as error:
        if present or isinstance(error, Exception):
            for name in outputs:
                (folder / name).unlink(missing_ok=True)
        for name in present:
            (aside / name).rename(folder / name)
        aside.rmdir()
        raise
    shutil.rmtree(aside)
