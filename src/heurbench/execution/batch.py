"""A batch: the runs of one Snakemake job, as the file that the plan hands to it."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple, Self

from heurbench.study.cells import Cell, SolverCode, fingerprint


class Task(NamedTuple):
    """One run to do."""

    cell: Cell
    seed: int
    after: int = 0
    """When its latest attempt was stored. A new one is dated later, even if a clock is behind."""

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.cell.key, self.seed)


@dataclass(frozen=True)
class Site:
    """The settings that all batches of one invocation share, such as the store's folder."""

    store: str
    cluster: bool = False
    cpu_rating: float | None = None
    commit: str | None = None


@dataclass(frozen=True)
class Batch:
    """The runs of one job. All of them use the same number of processes."""

    site: Site
    tasks: list[Task]
    seconds: float = 0.0
    """The wall time that it is expected to take."""
    memory_mb: int = 0
    """What each of its processes may need."""

    @property
    def processes(self) -> int:
        return self.tasks[0].cell.processes

    def write(self, path: Path) -> None:
        cells = {cell: i for i, cell in enumerate(dict.fromkeys(t.cell for t in self.tasks))}
        codes = {p: i for i, p in enumerate(dict.fromkeys(cell.code for cell in cells))}
        data = {
            "site": asdict(self.site),
            "seconds": self.seconds,
            "memory_mb": self.memory_mb,
            "codes": [asdict(code) for code in codes],
            "cells": [cell.to_json(codes[cell.code]) for cell in cells],
            "tasks": [(cells[task.cell], task.seed, task.after) for task in self.tasks],
        }
        path.write_text(json.dumps(data))

    @classmethod
    def read(cls, path: Path) -> Self:
        data = json.loads(path.read_text())
        codes = [SolverCode.from_json(code) for code in data["codes"]]
        cells = [Cell.from_json(cell, codes) for cell in data["cells"]]
        tasks = [Task(cells[cell], seed, after) for cell, seed, after in data["tasks"]]
        return cls(Site(**data["site"]), tasks, data["seconds"], data["memory_mb"])
