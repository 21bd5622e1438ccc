"""Reading an output while SUMO still writes it, so that little is left to read when the run ends."""

from collections.abc import Iterator
from concurrent.futures import Future, wait
from pathlib import Path
from typing import NamedTuple

from so_pyomo.errors import SimulationError

_BLOCK_BYTES, _TAIL_BYTES = 2**20, 2**17
_PAUSE_S = 0.03


class RunEnd(NamedTuple):
    """A run ends at `end_s`. `stopped_s` is later where SUMO ran on to the cap through an empty network."""

    stopped_s: float
    end_s: float


def ended(stopped_s: float, end_s: float) -> Future[RunEnd]:
    ending: Future[RunEnd] = Future()
    ending.set_result(RunEnd(stopped_s, end_s))
    return ending


def blocks(path: Path, closing_tag: str, ending: Future[RunEnd]) -> Iterator[str]:
    """Yield a growing file's whole lines, up to a megabyte at a time."""
    while not (path.exists() or ending.done()):
        wait([ending], _PAUSE_S)
    with path.open("rb") as file:
        rest = b""
        while True:
            if is_over := ending.done():
                ending.result()  # raises if the run failed
                if not tail(path).rstrip().endswith(closing_tag):
                    raise incomplete(path)
            if added := file.read(_BLOCK_BYTES):
                lines, _, rest = (rest + added).rpartition(b"\n")
                yield lines.decode(errors="replace")
            elif is_over:
                return
            else:
                wait([ending], _PAUSE_S)


def tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        return file.read().decode(errors="replace")


def incomplete(path: Path) -> SimulationError:
    return SimulationError(f"SUMO left {path.name} incomplete.")
