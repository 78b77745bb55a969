"""Opens a study's `runs.parquet`."""

from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.common.errors import InputError
from heurbench.study.outline import METADATA_KEY, Outline

if TYPE_CHECKING:
    import pandas as pd

RUNS = "runs.parquet"


def load_runs(study: str | Path, results: str | Path = "results") -> "pd.DataFrame":
    """One row a run, with the columns of `runs.parquet`; `counters` and `series` hold dicts.

    `study` is a study's name or file, its folder of results, or the Parquet file itself. A subset
    that was written beside the whole study's results goes by its folder, such as `paper.subset`.
    """
    with open_runs(_located(Path(study), Path(results))) as file:
        return file.read().to_pandas(maps_as_pydicts="strict")


def open_runs(path: Path) -> pq.ParquetFile:
    try:
        return pq.ParquetFile(path)
    except FileNotFoundError:
        raise InputError("no such file: run the study first", path) from None
    except (OSError, pa.ArrowInvalid) as error:
        raise InputError(f"not a readable Parquet file: {error}", path) from None


def outline_of(file: pq.ParquetFile) -> Outline:
    return Outline.model_validate_json(file.schema_arrow.metadata[METADATA_KEY])


def _located(study: Path, results: Path) -> Path:
    """Find `runs.parquet` from any of the ways in which `load_runs` lets a study be named."""
    if study.suffix == ".parquet":
        return study
    folders = [study, results / study]
    if study.suffix in (".yaml", ".yml"):
        folders = [results / study.parent.name / study.stem, results / study.stem]
    for folder in folders:
        if (folder / RUNS).is_file():
            return folder / RUNS
    done = sorted(path.parent.relative_to(results).as_posix() for path in results.rglob(RUNS))
    hint = f"there are results of {', '.join(done)}" if done else "run it first"
    raise InputError(f"the study {str(study)!r} has no results in {results}: {hint}")
