"""The values that the rules need. Only the main process plans: a cluster's jobs read files."""

import gc
import math
import re
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heurbench.common.errors import InputError
from heurbench.common.files import explain
from heurbench.common.linux.machine import usable_cores
from heurbench.common.resources import ROOT
from heurbench.execution.batch import Batch
from heurbench.execution.seeding import JOB_VARIABLES
from heurbench.store.layout import Layout

if TYPE_CHECKING:
    from heurbench.pipeline.invocation import Invocation

PACKAGE = Path(__file__).parents[1]


class Wiring:
    """The paths, targets and resources of the rules, from Snakemake's `workflow` and `config`."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._invocation: Invocation | None = None
        self._cluster = not workflow.is_main_process
        self._cores = self._usable = 1
        config = config | _as_typed(workflow.config_settings.config_args)
        layout = Layout(Path(str(config.get("results") or "results")).expanduser())
        self.results, self.work = layout.results, layout.work
        self.study, self.invocation = layout.study("{study}"), layout.work / "{invocation}"
        self.store = str(layout.store)
        self.environment = str(ROOT / "envs" / "heurbench.yaml")
        variables = " ".join(f"{name}={value}" for name, value in JOB_VARIABLES.items())
        python = shlex.quote(sys.executable)
        self.step = f"HEURBENCH_OWNER=$PPID {variables} {python} -P -m heurbench.pipeline.steps"
        if workflow.is_main_process:
            try:
                self._plan(workflow, config)
            except (InputError, OSError) as error:
                cause = explain(error) if isinstance(error, OSError) else error
                print(f"error: {cause}", file=sys.stderr)
                sys.exit(2)

    def _plan(self, workflow: Any, config: dict[str, Any]) -> None:
        from heurbench.pipeline.invocation import Invocation
        from heurbench.study.request import locate, request_from

        dry = workflow.output_settings.dryrun or not _runs_jobs()
        settings = workflow.resource_settings
        self._cluster = settings.nodes is not None and _executor() not in (None, "local")
        given = settings.cores if isinstance(settings.cores, int) else None
        self._cores = usable_cores() if not given or (dry and given == 1) else given
        self._usable = min(self._cores, usable_cores())
        request = request_from(config)
        for name in (str(self.results), *locate(request.study)):
            if re.search("[{}]", name):
                raise InputError("Snakemake takes braces for wildcards: choose another name", name)
        self._invocation = Invocation(request, self._usable, self._cluster, dry)
        gc.collect()  # this process outlives all jobs, so it must not hold on to the store's index
        if all(Path(target).exists() for target in self.targets):  # Snakemake will call no hook
            self.ended()

    @property
    def names(self) -> list[str]:
        return self._invocation.names if self._invocation else []

    @property
    def study_pattern(self) -> str:
        return "|".join(map(re.escape, self.names)) or "$^"

    @property
    def reports(self) -> list[str]:
        return [str(self.results / name / "report.html") for name in self.names]

    @property
    def index(self) -> list[str]:
        """A folder of studies has an index page."""
        top = self.names[0].partition("/")[0] if len(self.names) > 1 else None
        return [str(self.results / top / "index.html")] if top else []

    @property
    def targets(self) -> list[str]:
        """All files to make, including intermediate ones.

        Snakemake would not remake a missing input of a file that looks up to date.
        """
        tables = [f"tables/summary.{suffix}" for suffix in ("csv", "tex", "md")]
        steps = ["runs.parquet", *tables, "figures", "report.html", ".state/faultless"]
        files = [str(self.results / name / step) for name in self.names for step in steps]
        return [*(p for name in self.names for p in self.before(name)), *files, *self.index]

    def before(self, study: str) -> list[str]:
        """The files that must exist before the study's runs are collected."""
        return [str(path) for path in self._invocation.inputs[study]] if self._invocation else []

    def folder(self, wildcards: Any) -> str:
        return str(self.results / wildcards.study)

    def manifest(self, study: str) -> str:
        return str(self._invocation.manifest(study)) if self._invocation else ""

    @property
    def newest_report_code(self) -> str:
        """Tables and pages that are older than this file are made again."""
        files = (f for name in ("analysis", "report") for f in (PACKAGE / name).rglob("*.*"))
        return str(max((f for f in files if f.suffix != ".pyc"), key=lambda f: f.lstat().st_mtime))

    def processes(self, wildcards: Any) -> int:
        return self._batch(wildcards).processes

    def threads(self, wildcards: Any) -> int:
        """A parallel run holds real cores, even if Snakemake was told of more than there are."""
        processes = self.processes(wildcards)
        return 1 if self._cluster else math.ceil(processes * self._cores / self._usable)

    def minutes(self, wildcards: Any, attempt: int) -> int:
        """A job's time limit: 1.5 times the estimate plus time to compile, doubled per retry."""
        return int(math.ceil(1.5 * self._batch(wildcards).seconds / 60 + 5) * 2 ** (attempt - 1))

    def memory_mb(self, wildcards: Any, attempt: int) -> int:
        return self._batch(wildcards).memory_mb * attempt

    def started(self) -> None:
        from heurbench.pipeline.invocation import say
        from heurbench.pipeline.progress import show_progress

        if self._invocation:
            show_progress(self._invocation.work, self._invocation.batches, say)

    def ended(self) -> None:
        for page in (*self.reports, *self.index):
            if Path(page).exists():
                print(f"Report: {Path(page).absolute()}", flush=True)

    def _batch(self, wildcards: Any) -> Batch:
        name = f"{wildcards.kind}-{wildcards.number}"
        if self._invocation:
            return self._invocation.batches[name]
        return Batch.read(Path(self.work, wildcards.invocation, f"{name}.batch"))


def _as_typed(settings: list[str] | None) -> dict[str, str]:
    """The settings that are names, as they were typed. Snakemake reads 050_20_01 as a number."""
    pairs = (setting.partition("=") for setting in settings or ())
    names = ("study", "results", "instances", "algorithms")
    return {key: text for key, _, text in pairs if key in names and not text.startswith("[")}


def _runs_jobs() -> bool:
    looking = ("--lint", "--list", "--dag", "--rulegraph", "--filegraph", "--summary", "--unlock")
    return not any(word.startswith(looking) for word in sys.argv[1:])


def _executor() -> str | None:
    """Snakemake tells a Snakefile its executor only after parsing it, so ask the command line."""
    from snakemake.cli import parse_args

    executor: str | None = parse_args(sys.argv[1:])[1].executor
    return executor
