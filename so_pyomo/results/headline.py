"""The figures that every result with a summary leads with."""

from typing import Any


class Headline:
    summary: dict[str, Any]

    @property
    def verdict(self) -> str:
        return self.summary["verdict"]

    @property
    def before(self) -> float | None:
        return self.summary["before"]

    @property
    def after(self) -> float | None:
        return self.summary["after"]
