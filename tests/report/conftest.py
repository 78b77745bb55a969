import fcntl
import os

import pytest

from heurbench.report.page import write_report
from heurbench.report.write_figures import write_figures
from heurbench.report.write_tables import write_tables
from tests.report.studies import awkward_study


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """Every table, and figures of each sort, of the study that has all the awkward cases.

    It is made once for all of pytest's workers, so no test may change it.
    """
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = base / "outside" / "results" / "awkward"
    with (base / "awkward.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "report.html").is_file():
            awkward_study(folder)
            for step in (write_tables, write_figures, write_report):
                step(folder)
    return folder
