"""On Windows, a table that is open in Excel cannot be replaced. Its new content goes into a spare file beside it."""

import errno
import glob
import logging
import re
import time
from pathlib import Path

RETRIES_S = (0.02, 0.1, 0.3)  # virus scanners and sync clients hold a new file for a moment


def is_table(path: Path) -> bool:
    return path.suffix == ".csv"


def spares(path: Path) -> dict[int, Path]:
    """Such as runs.new-1.csv for runs.csv, by number."""
    found = path.parent.glob(f"{glob.escape(path.stem)}.new-*.csv") if is_table(path) else ()
    return {int(number[1]): file for file in found if (number := re.search(r"\.new-(\d+)$", file.stem))}


def newest(path: Path) -> Path:
    """The file that holds what was last written to this path."""
    return found[max(found)] if (found := spares(path)) else path


def move(source: Path, target: Path) -> bool:
    """False if another program holds either file."""
    for pause_s in (0, *RETRIES_S):
        time.sleep(pause_s)
        try:
            source.replace(target)
        except PermissionError:
            continue
        return True
    return False


def put_in_place(written: Path, path: Path) -> None:
    held = [number for number, spare in spares(path).items() if not _remove(spare)]
    if not held and move(written, path):
        return
    if not is_table(path):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))
    written.replace(spare := path.with_name(f"{path.stem}.new-{max(held, default=0) + 1}.csv"))
    logging.getLogger(__name__).warning(
        "%s is out of date, since another program has it or its spare open. The new table is %s.", path, spare.name
    )


def _remove(path: Path) -> bool:
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        return False
    return True
