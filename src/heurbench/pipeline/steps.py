"""What the rules run: `python -m heurbench.pipeline.steps STEP LOG PATH...`.

Each step imports only what it needs, since each is a process of its own.
"""

import sys
import traceback
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name

from heurbench.common.errors import InputError
from heurbench.common.files import explain

STEPS = {
    "batch": "heurbench.pipeline.batch_job:run_batch",
    "collect": "heurbench.store.collect:collect",
    "tables": "heurbench.report.write_tables:write_tables",
    "figures": "heurbench.report.write_figures:write_figures",
    "report": "heurbench.report.page:write_report",
    "index": "heurbench.report.index:write_index",
    "verdict": "heurbench.analysis.faults:require_faultless",
}


def main(step: str, log: str, *paths: str) -> int:
    """Run a step and return its exit code. An error goes to the terminal and to the log."""
    message = ""
    try:
        resolve_name(STEPS[step])(*map(Path, paths))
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
