"""The files that a study names."""

import os
from pathlib import Path

from heurbench.common.mistakes import unknown


def expand(pattern: str, folder: Path) -> list[Path]:
    """The path itself if it exists, else what it matches as a glob."""
    path = folder / Path(pattern).expanduser()
    if os.path.exists(path):  # noqa: PTH110  (pathlib raises at too long a name)
        return [path]
    base = Path(path.anchor) if Path(pattern).expanduser().is_absolute() else folder
    try:
        return sorted(p for p in base.glob(str(path.relative_to(base))) if p.name[:1] != ".")
    except (OSError, ValueError):
        return []


def missing_file(path: Path) -> str:
    """Word the message for a missing file, with a similar name in its folder if there is one."""
    neighbours = [p.name for p in path.parent.iterdir()] if os.path.isdir(path.parent) else []  # noqa: PTH112
    hint = unknown("file", path.name, neighbours).partition("; ")[2]
    return f"there is no file {path}" + (f"; {hint}" if hint.startswith("did") else "")


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  (pathlib raises at too long a name)
