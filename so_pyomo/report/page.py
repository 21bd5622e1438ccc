"""Choosing the page for a folder, and filling in its template."""

import operator
from importlib import import_module
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from so_pyomo.errors import InputError
from so_pyomo.files.output import write_text
from so_pyomo.files.owned import require_ours
from so_pyomo.report import PAGE, figures, wording
from so_pyomo.report.folder import Saved
from so_pyomo.units import read_units

# Each has a module KIND.page with a function `content`, and a template.
KINDS = ("signals", "schedule", "evaluation", "study", "fleet", "solvers")
_TEMPLATES = Environment(
    loader=PackageLoader("so_pyomo.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= wording.FILTERS
_TEMPLATES.tests |= {"known": wording.is_known, "contains": operator.contains}


def write_page(folder: Path, units: str | None = None) -> Path:
    if not (folder / "summary.json").is_file():
        raise InputError(
            f"{folder}: holds no summary.json. Give the --out folder of a search, a study or a fleet command."
        )
    summary = Saved(folder / "summary.json")
    summary["units"] = read_units(units) or summary.get("units", "metric")
    if (kind := summary["kind"]) not in KINDS:
        raise InputError(f"{folder / 'summary.json'}: is of the kind '{kind}', which has no report. Upgrade so-pyomo.")
    require_ours(folder, [PAGE])
    with figures.house_style():
        content = import_module(f"so_pyomo.report.{kind}.page").content(folder, summary)
    page = _TEMPLATES.get_template(f"{kind}.html").render(summary=summary, **content)
    try:
        write_text(folder / PAGE, page)
    except OSError as error:
        raise InputError(
            f"{folder / PAGE}: cannot be written ({error.strerror}). Free some space, or copy the folder."
        ) from None
    return folder / PAGE
