"""Keeping the simulator busy while the solver works, with runs that are needed later in any case."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

from so_pyomo.simulators.runner import Record

Start = Callable[[], Future[Record]]
# Judgements. If the solver needs less than this, a spare run would save little and mostly hold up the search.
LEAST_WAIT_S, LEAST_SHARE_OF_A_RUN = 0.3, 0.5


class SpareRuns:
    """No result depends on when these are made, so the clock may decide that."""

    def __init__(self, starts: Iterable[Start], run_s: float) -> None:
        self._left, self._least_wait_s = deque(starts), max(LEAST_WAIT_S, LEAST_SHARE_OF_A_RUN * run_s)
        self._waits_s: deque[float] = deque([0.0], maxlen=3)
        self._lock, self._is_idle = threading.RLock(), False
        self._last: Future[Record] | None = None

    @contextmanager
    def meanwhile(self) -> Iterator[None]:
        """Make them one after another within the block, if the last few blocks were long enough."""
        started, self._is_idle = time.perf_counter(), max(self._waits_s) >= self._least_wait_s
        try:
            self._start_next()
            yield
        finally:
            with self._lock:
                self._is_idle = False
            self._waits_s.append(time.perf_counter() - started)

    def _start_next(self, _: object = None) -> None:
        with self._lock:
            while self._is_idle and self._left and (self._last is None or self._last.done()):
                self._last = self._left.popleft()()
                if not self._last.done():
                    self._last.add_done_callback(self._start_next)
