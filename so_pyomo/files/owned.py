"""Which files of an output folder are ours, so that no other is ever replaced or deleted.

A hidden list in the folder holds the hash of each file as we wrote it. A file that was edited since is the user's.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from so_pyomo.errors import InputError
from so_pyomo.files.output import read_json, write_json
from so_pyomo.files.signatures import SIGNED, is_signed, written_without_list
from so_pyomo.files.spare import is_table, move, spares
from so_pyomo.files.watch import content_hash, stamp

LIST = ".so-pyomo.json"
Hashes = dict[str, str | None]  # by name; None stands for a file that is being written


def ours(folder: Path, names: Collection[str]) -> list[str]:
    """Those of these files, and of their spares, that are there as we wrote them."""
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
    """Give an older folder its list, before the files that vouch for the others are replaced."""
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
    return {name: content_hash(folder / name) for name in written_without_list(folder)}


def _save(folder: Path, hashes: Hashes) -> None:
    write_json(folder / LIST, {"files": {name: hashes[name] for name in sorted(hashes) if name not in SIGNED}})
