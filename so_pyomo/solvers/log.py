"""This module directs an embedded solver's log, which CasADi prints through Python's own streams."""

import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TextIO

from so_pyomo.errors import InputError


class _Copies(io.StringIO):
    def __init__(self, streams: list[TextIO]) -> None:
        super().__init__()
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
            stream.flush()  # so that a long solve can be watched
        return len(text)


@contextmanager
def logging_to(file: str | Path | None, screen: bool) -> Iterator[None]:
    with ExitStack() as stack:
        streams = [sys.stdout] if screen else []
        if file is not None:
            try:
                streams.append(stack.enter_context(open(file, "w", encoding="utf-8")))
            except OSError as error:
                raise InputError(f"{file}: cannot be written ({error.strerror}). Choose another logfile.") from None
        with redirect_stdout(_Copies(streams)) as copies, redirect_stderr(copies):
            yield
