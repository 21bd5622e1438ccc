"""A page as a reader sees it."""

import re
import sys
from html.parser import HTMLParser
from unittest.mock import patch

from so_pyomo.cli.main import app

ODD_ROAD, ODD_SIGNAL = "-123#4", "$é$"
ODD_REGIONS = ("<q>$x$", "=Zürich 東")


def run_fleet(folder, command, *flags):
    """On the folder's fleet.toml. Returns the folder of results."""
    words = ["fleet", command, str(folder / "fleet.toml"), *flags, "--out", str(folder / command)]
    with patch.object(sys, "argv", ["so-pyomo", *words]):
        app(words, standalone_mode=False)
    return folder / command


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.rows, self.plot_texts, self._open, self._texts = [], [], [], [], []
        self.feed((folder / "report.html").read_text(encoding="utf-8"))
        self.rows = [[_tidy(cell) for cell in row] for row in self.rows]
        self.text = _tidy("".join(self._texts))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag not in ("meta", "link", "input", "br"):
            self._open.append(tag)
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, data):
        if "style" in self._open:
            return
        (self.plot_texts if "text" in self._open else self._texts).append(data)
        if "td" in self._open or "th" in self._open:
            self.rows[-1][-1] += data

    def plots(self):
        return [attributes["aria-label"] for tag, attributes in self.tags if tag == "svg" and "role" in attributes]

    def rows_of(self, first_cell):
        return [row for row in self.rows if row[0] == first_cell]


def _tidy(text):
    return re.sub(r"\s+", " ", text).strip().replace("\N{MINUS SIGN}", "-")
