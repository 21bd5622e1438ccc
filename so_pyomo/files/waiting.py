"""Waiting for threads in short spells, since on Windows Ctrl-C cannot interrupt a wait that has no timeout."""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

T = TypeVar("T")
SPELL_S = 0.2


def result_of(future: Future[T]) -> T:
    while not future.done():
        wait([future], SPELL_S)
    return future.result()


def as_they_end(futures: Iterable[Future[T]]) -> Iterator[Future[T]]:
    pending = list(futures)
    while pending:
        done = wait(pending, SPELL_S, FIRST_COMPLETED).done
        yield from (future for future in pending if future in done)
        pending = [future for future in pending if future not in done]
