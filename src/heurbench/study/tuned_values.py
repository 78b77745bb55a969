"""The setting `tuned_values`: a file with the winners of a study's tunings, which then do not run.

A replication package has one. The store's own tunings would not serve its reader, as a program
that is built on another machine differs, and so would be tuned anew.
"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from heurbench.common.document import Document
from heurbench.common.errors import InputError
from heurbench.common.mistakes import unknown

if TYPE_CHECKING:
    from heurbench.study.read import Study


def with_tuned_values(study: "Study", name: str | None) -> "Study":
    """The study with the values in this file, which has them by study and by label."""
    if not name or not study.tunings:
        return study
    path = Path(name).expanduser()
    data, notices = Document(path).data, list(study.outline.notices)
    for tuning in study.tunings:
        values = data
        for key in (study.name, tuning.label):
            values = values.get(key) if isinstance(values, dict) else None
        if not isinstance(values, dict):
            raise InputError(f"it has no values for {tuning.label} of the study {study.name}", path)
        tuned = [one.name for one in tuning.algorithm.variants.space.dimensions]
        if others := values.keys() - set(tuned):
            raise InputError(unknown("tuned parameter", min(others), tuned), path)
        study = study.with_winner(tuning, values)
        notices.append(f"{tuning.label} is not tuned here, but has the values in {path.name}.")
    return replace(study, tunings=(), outline=study.outline.model_copy(update={"notices": notices}))
