"""What the rules run: `python -m heurbench.pipeline.steps STEP LOG PATH...`.

Each step imports only what it needs, since each is a process of its own.
"""

import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.files import explain


def batch(done: Path) -> None:
    from heurbench.execution.worker import run_batch

    run_batch(done.with_suffix(".json"))
    done.touch()


def collect(manifest: Path, store: Path, runs: Path) -> None:
    from heurbench.store.collect import collect
    from heurbench.store.parts import Store

    collect(manifest, Store(store), runs)


def tables(runs: Path) -> None:
    from heurbench.report.write_tables import write_tables

    write_tables(runs.parent)


def figures(runs: Path) -> None:
    from heurbench.report.write_figures import write_figures

    write_figures(runs.parent)


def report(runs: Path) -> None:
    from heurbench.report.page import write_report

    write_report(runs.parent)


def index(page: Path, *reports: Path) -> None:
    from heurbench.report.index import write_index

    write_index(page, [report.parent for report in reports])


def verdict(mark: Path, runs: Path) -> None:
    from heurbench.analysis.faults import faults

    if lines := faults(runs.parent):
        raise InputError("\n  ".join([f"{runs.parent / 'report.html'} shows faults:", *lines]))
    mark.touch()


STEPS: dict[str, Callable[..., None]] = {
    step.__name__: step for step in (batch, collect, tables, figures, report, index, verdict)
}


def main(step: str, log: str, *paths: str) -> int:
    """Run a step and return its exit code. An error goes to the terminal and to the log."""
    message = ""
    try:
        STEPS[step](*map(Path, paths))
    except InputError as error:
        message = f"error: {error}\n"
    except OSError as error:
        message = f"error: {explain(error)}\n" if error.errno else traceback.format_exc()
    except KeyboardInterrupt:
        message = "Interrupted. Finished runs are stored, and the same command resumes.\n"
    except Exception:
        message = traceback.format_exc()
    with suppress(OSError):
        sys.stderr.write(message)
        Path(log).write_text(message or f"{step}: done\n")
    return 1 if message else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
