"""What a long command is doing: a spinner on a terminal, and a line now and then in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.text import Text

from so_pyomo.cli.printing import console
from so_pyomo.fleet.wording import time_in_words

# Judgements.
_SECONDS_BETWEEN_LINES = 10
_SECONDS_BEFORE_A_FORECAST = 5


@contextmanager
def status(text: str) -> Iterator[Callable[[str], None]]:
    """Show a status line, and yield the function that changes its text."""
    output, last_line = console(stderr=True), time.monotonic()
    with output.status(text) as spinner:

        def show(text: str) -> None:
            nonlocal last_line
            if output.is_terminal:
                spinner.update(Text(text))
            elif time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
                output.print(text)
                last_line = time.monotonic()

        yield show


@contextmanager
def share_done(doing: str, then: str | None = None) -> Iterator[Callable[[float], None]]:
    """Show the progress of a job, and yield a function that takes the share that is done."""
    start = time.monotonic()
    with status(doing) as show:

        def show_share(done: float) -> None:
            spent, text = time.monotonic() - start, f"{doing}: {done:.0%}"
            if done > 0 and spent > _SECONDS_BEFORE_A_FORECAST:
                text += f", about {time_in_words(spent * (1 - done) / done)} left"
            show(then if then and done > 0.999 else text)

        yield show_share
