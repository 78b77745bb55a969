"""A user's folder in which the tests drive the real snakemake."""

import os
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import psutil
import pyarrow.parquet as pq

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent

RANDOM_SOLVER = """
def solve(problem, run, *, depth: int = 3):
    while not run.exhausted():
        run.report([[int(c)] for c in run.rng.permutation(problem.n) + 1])
"""


class Project:
    """With `own_code`, it has a copy of heurbench under `src/` that a test may edit."""

    def __init__(self, folder, own_code=False):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.env = dict(os.environ)
        self.root = ROOT
        if own_code:
            self.root = self.folder
            for name in ("src", "workflow", "profiles", "envs", "instances"):
                skipped = shutil.ignore_patterns("downloads")
                shutil.copytree(ROOT / name, self.folder / name, ignore=skipped)
            shutil.copy(ROOT / "Snakefile", self.folder)
            self.env["PYTHONPATH"] = str(self.folder / "src")

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    def edit(self, name, old, new, count=-1):
        text = (self.folder / name).read_text()
        assert old in text
        (self.folder / name).write_text(text.replace(old, new, count))

    def words(self, *flags, study="study.yaml", report=False, cores=2, **config):
        """Without `report` it stops at runs.parquet, which is most of the time saved."""
        targets = [] if report else ["--until", "collect"]
        settings = [f"{key}={value}" for key, value in {"study": study, **config}.items()]
        start = [BIN / "snakemake", "-s", self.root / "Snakefile", "--cores", str(cores)]
        return [*start, *flags, *targets, "--config", *settings]

    def snakemake(self, *flags, code=0, **options):
        """Returns all that it printed."""
        return self.run(self.words(*flags, **options), code)

    def heurbench(self, *words, code=0, typed=None):
        return self.run([BIN / "heurbench", *words], code, typed)

    def run(self, words, code=0, typed=None):
        done = subprocess.run(words, input=typed or "", timeout=900, **self._how())
        assert done.returncode == code, done.stdout
        return done.stdout

    def start(self, *flags, ctrl_c=signal.SIG_DFL, **options):
        """In a process group of its own, as a shell would start it, however pytest was started."""
        shell = {"process_group": 0, "preexec_fn": lambda: signal.signal(signal.SIGINT, ctrl_c)}
        return subprocess.Popen(self.words(*flags, **options), **shell, **self._how())

    def runs(self, study="study"):
        """The rows of runs.parquet."""
        return pq.read_table(self.folder / "results" / study / "runs.parquet").to_pylist()

    def stored(self):
        """Every attempt in the store."""
        from heurbench.store.parts import Store

        files = Store(self.folder / "results/_store").read()
        return [row for _, rows in files for row in rows.to_pylist()]

    def redone(self, *flags, **options):
        """Run snakemake, and return the rows of runs.parquet that it had to make."""
        stored = self.stored()
        before = {(row["fingerprint"], row["started"]) for row in stored}
        self.printed = self.snakemake(*flags, **options)
        rows = [row for row in self.runs() if (row["fingerprint"], row["started"]) not in before]
        assert len(self.stored()) - len(stored) == len(
            {(r["fingerprint"], r["started"]) for r in rows}
        )
        return rows

    def processes(self):
        """Those that are alive and work in this folder."""
        found = psutil.process_iter(["cwd", "status"])
        here = [p for p in found if Path(p.info["cwd"] or "/").is_relative_to(self.folder)]
        return [p for p in here if p.info["status"] != psutil.STATUS_ZOMBIE]

    def _how(self):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return {"cwd": self.folder, "env": self.env, **streams}


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.05)
