"""Writes `report.html`, a single file that loads nothing from outside, and the index of several."""

import base64
import hashlib
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup

from heurbench.common.files import write
from heurbench.report.files import FiguresState, load_state, own_functions, write_faults
from heurbench.report.freshness import RunningStep

TEMPLATES = Path(__file__).with_name("templates")


def write_report(folder: Path) -> None:
    """Write the page from the state that `write_tables` and `write_figures` saved in `folder`."""
    state = load_state(folder, "tables")
    if state is None:
        raise FileNotFoundError(f"{folder} has no tables yet: call write_tables first")
    step = RunningStep(folder, "page")
    drawn = load_state(folder, "figures") or FiguresState(
        figures=[], lead=None, warnings=[], own={"errors": [], "files": []}
    )
    failed = own_functions(folder)["errors"]
    write_faults(folder, state["faults"] + failed)  # only this step knows those of the figures
    state["errors"] += failed
    state["warnings"] += drawn["warnings"]
    lead, figures, images = None, [], {}
    for figure in drawn["figures"]:
        image = folder / "figures" / f"{figure['name']}.png"
        if figure["embedded"] and image.is_file():
            images[figure["name"]] = base64.b64encode(image.read_bytes()).decode()
        if figure["name"] == drawn["lead"]:
            lead = figure
        else:
            figures.append(figure)
    page = render("report.html", **state, lead=lead, figures=figures, images=images)
    step.finish([write(folder / "report.html", page)], users_files={})


def render(template: str, **values: Any) -> str:
    """Fill in a template. The page's security policy allows only its own script, by its hash."""
    style, script = ((TEMPLATES / name).read_text("utf-8") for name in ("style.css", "sort.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    pages = Environment(
        loader=FileSystemLoader(TEMPLATES), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    own = {"style": Markup(style), "script": Markup(script), "script_hash": digest}
    return pages.get_template(template).render(values | own)


def write_index(path: Path, *reports: Path) -> None:
    """Links are relative, so that the results can be moved or sent."""
    studies = []
    for folder in (report.parent for report in reports):
        link = Path(os.path.relpath(folder / "report.html", path.parent)).as_posix()
        state = load_state(folder, "tables") or {"name": folder.name, "title": folder.name}
        failed = own_functions(folder)["errors"]
        studies.append({**state, "link": quote(link), **({"errors": failed} if failed else {})})
    write(path, render("index.html", title="Studies", studies=studies))
