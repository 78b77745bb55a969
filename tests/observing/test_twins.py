"""Algorithms with the same bytes, which share runs only if they read nothing else."""

import shutil
import sys

import pytest

from heurbench.common.linux import seccomp
from tests.observing import setups
from tests.observing.setups import CAT, COSTS, ORDERS, function, script
from tests.workflow.project import BIN

pytestmark = pytest.mark.skipif(not seccomp.is_available(), reason="needs Linux 5.5")

TWINS = {
    "wrapper": "command: vN/run.sh",
    "environment": "command: vN/env/bin/python run.py",
    "function": "solver: vN/solver.py",
    "link": "command: vN/link.sh",
}


def test_the_same_bytes_that_read_different_files(project):
    project.write("line.csv", setups.LINE)
    project.write("run.py", "import theirs\nprint('Route #1:', theirs.order)")
    project.write("one.sh", CAT + "# It is linked to.").chmod(0o755)
    for version, order in ORDERS.items():
        folder = project.write(f"v{version}/order.txt", order).parent
        project.write(folder / "run.sh", CAT).chmod(0o755)
        project.write(folder / "solver.py", function("order = (HERE / 'order.txt').read_text()"))
        (folder / "link.sh").symlink_to("../one.sh")
        project.run([sys.executable, "-m", "venv", "--without-pip", folder / "env"])
        install = [BIN / "uv", "pip", "install", "--offline", setups.wheel(project, version)]
        project.run([*install, "--python", folder / "env/bin/python"])
    labels = {f"{n}{v}": keys.replace("vN", f"v{v}") for n, keys in TWINS.items() for v in ORDERS}
    project.write("alone.sh", script("echo Route 1: 1 2 3")).chmod(0o755)
    labels |= {"alone1": "command: ./alone.sh", "again1": "command: ./alone.sh"}
    project.write("study.yaml", setups.study(labels))

    rows = project.redone()
    assert [row["cost"] for row in rows] == [COSTS[int(n[-1])] for n in labels for _ in "12"]
    assert project.printed.count(" share ") == 1
    assert "alone1 and again1 share 2 runs" in project.printed

    shutil.copy(project.folder / "alone.sh", project.folder / "copy.sh")
    shutil.copytree(project.folder / "v1", project.folder / "v3", symlinks=True)
    labels |= {"copy1": "command: ./copy.sh", "wrapper3": "command: v3/run.sh"}
    project.write("study.yaml", setups.study(labels))
    project.write("v2/order.txt", ORDERS[1])
    printed = project.heurbench("plan", "study.yaml")
    assert "16 done, 2 missing, 6 stale" in printed and "v2/order.txt changed: 6 runs" in printed
    assert "alone1 and again1 and copy1 share 2 runs" in printed
