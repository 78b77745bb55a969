"""Chooses the folder for a study's results, so that a subset never replaces the whole study's."""

import json
from contextlib import suppress

import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.store.layout import Layout, beside
from heurbench.study.outline import METADATA_KEY, Extent, Outline, Whole
from heurbench.study.read import Study
from heurbench.study.request import Request, locate


def place(layout: Layout, study: Study) -> str:
    """The name of the folder under `results` to which this form of the study writes."""
    outline = study.outline
    if outline.extent == Extent.WHOLE or outline.extent >= _held(layout, study.name, outline.whole):
        return study.name
    layout.require_own_folder(beside(study.name), study.file)
    return beside(study.name)


def index_place(layout: Layout, studies: list[Study], request: Request) -> str | None:
    """The folder for the index of several studies. It moves aside as their tables do."""
    if len(studies) < 2:
        return None
    top = studies[0].name.partition("/")[0]
    left_out = locate(request.study).keys() - {study.name for study in studies}
    is_taken = any(place(layout, study) != study.name for study in studies) or any(
        _held(layout, name, None) > Extent.PART for name in left_out
    )
    return beside(top) if is_taken else top


def diversion(layout: Layout, study: Study) -> list[str]:
    """A line for the plan, if the study's results do not go to its own folder."""
    if (name := place(layout, study)) == study.name:
        return []
    return [
        f"  This is a subset ({study.outline.subset}), so its results go to {layout.study(name)}."
        f" Those in {layout.study(study.name)} stay as they are."
    ]


def _held(layout: Layout, name: str, whole: Whole | None) -> Extent:
    """The extent of the results in a study's own folder. An empty folder has the least.

    `whole` is what the study asks for now, by which the first release's results are judged.
    """
    folder = layout.study(name)
    with suppress(OSError, pa.ArrowException, KeyError, TypeError, ValueError):
        metadata = pq.read_schema(folder / "runs.parquet").metadata
        outline = Outline.model_validate_json(metadata[METADATA_KEY])
        return outline.model_copy(update={"whole": outline.whole or whole}).extent
    # Tables outlive their `runs.parquet` if an invocation is stopped while it collects.
    if not any(folder.glob("tables/*")):
        return Extent.PART
    with suppress(OSError, ValueError):
        state = json.loads((folder / ".state/tables.json").read_bytes())
        return Extent(state.get("extent", Extent.PART if state.get("quick") else Extent.WHOLE))
    return Extent.WHOLE
