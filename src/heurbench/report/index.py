"""The page that leads to the reports of a folder of studies."""

import os
from pathlib import Path
from urllib.parse import quote

from heurbench.common.files import write
from heurbench.report.files import load_state
from heurbench.report.page import render


def write_index(path: Path, *reports: Path) -> None:
    """Links are relative, so that the results can be moved or sent."""
    studies = []
    for folder in (report.parent for report in reports):
        link = Path(os.path.relpath(folder / "report.html", path.parent)).as_posix()
        state = load_state(folder, "tables") or {"name": folder.name, "title": folder.name}
        studies.append(state | {"link": quote(link)})
    write(path, render("index.html", title="Studies", studies=studies))
