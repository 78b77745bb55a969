"""The ways in which users' solvers come by the file that decides their result.

Each set-up is an algorithm with a folder of its own. Wherever ORDER stands in its files, the first
version has a tour that costs 6, and the second one that costs 8.
"""

import sys
import zipfile
from typing import NamedTuple

from tests.workflow.project import BIN

LINE = "id,x,y,demand\n0,0,0,0\n1,1,0,1\n2,2,0,1\n3,3,0,1\n"
HEAD = "instances: [line.csv]\ncapacity: 9\nseeds: 2\nbudgets: {b: {wall_seconds: 60}}\n"
ORDERS = {1: "1 2 3", 2: "2 1 3"}
COSTS = {1: 6, 2: 8}


class Setup(NamedTuple):
    algorithm: str
    """Its keys in the study, where HERE is its folder."""
    files: dict[str, str]
    build: str = ""
    """A shell command that the user gives in that folder after each edit."""
    fallback_sees_it: bool = True


def function(body, top=""):
    """A solver whose `body` sets `order`. HERE is a Path in it."""
    return (
        "import importlib, os, pickle, runpy, subprocess, sys\nfrom pathlib import Path\n"
        f"HERE = Path(__file__).parent\n{top}\ndef solve(problem, run):\n    "
        + body.replace("\n", "\n    ")
        + "\n    run.report([[int(word) for word in order.split()]])\n"
    )


def script(lines):
    return f'#!/bin/sh\nhere=$(dirname "$0")\n{lines}\n'


C_MAIN = '#include <stdio.h>\nint main(void) { puts("Route #1: ORDER"); }\n'
C_LIBRARY = 'const char *order(void) { return "ORDER"; }\n'
C_CALLER = """#include <stdio.h>
const char *order(void);
int main(void) { printf("Route #1: %s\\n", order()); }
"""
JAVA = {
    "Main.java": "class Main { public static void main(String[] a) {"
    ' System.out.println("Route #1: " + Order.get()); } }',
    "Order.java": 'class Order { static String get() { return "ORDER"; } }',
}
PYTHON_MAIN = "print('Route #1: ORDER')\n"
PYTHON_CALLER = (
    "import importlib\nprint('Route #1:', importlib.import_module('hel' + 'per').order)\n"
)
HELPER = "order = 'ORDER'\n"
CAT = script('echo "Route #1: $(cat "$here/order.txt")"')
CC = "cc -o solver main.c"
SOLVER = "solver: HERE/solver.py"
BLIND = {"fallback_sees_it": False}

PROGRAMS = {
    "wrapped_binary": Setup(
        "command: HERE/run.sh", {"run.sh": script('"$here/solver"'), "main.c": C_MAIN}, CC, **BLIND
    ),
    "lasting_binary": Setup(
        "command: HERE/run.sh",
        {
            "run.sh": script('"$here/solver"'),
            "main.c": "#include <unistd.h>\n" + C_MAIN.replace("puts", "sleep(1); puts"),
        },
        CC,
    ),
    "wrapped_python": Setup(
        "command: HERE/run.sh",
        {"run.sh": script(f'"{sys.executable}" "$here/main.py"'), "main.py": PYTHON_MAIN},
        **BLIND,
    ),
    "sh_c": Setup("command: \"sh -c 'HERE/solver {seed}'\"", {"main.c": C_MAIN}, CC),
    "env_on_the_path": Setup("command: env X=1 PATH=HERE solver", {"main.c": C_MAIN}, CC, **BLIND),
    "shared_library": Setup(
        "command: HERE/solver",
        {"main.c": C_CALLER, "order.c": C_LIBRARY},
        "cc -shared -fPIC -o liborder.so order.c; "
        "[ -f solver ] || cc -o solver main.c -L. -lorder -Wl,-rpath,'$ORIGIN'",
        **BLIND,
    ),
    "java_folder": Setup("command: java -cp HERE Main", JAVA, "javac *.java", **BLIND),
    "java_jars": Setup(
        "command: 'java -cp HERE/main.jar:HERE/order.jar Main'",
        JAVA,
        "cp ../java_folder/*.class . || javac *.java; jar cf order.jar Order.class; "
        "[ -f main.jar ] || jar cf main.jar Main.class",
    ),
    "python_m": Setup(
        "command: python -m mine, env: {PYTHONPATH: HERE/src}",
        {"src/mine/__main__.py": PYTHON_MAIN},
        **BLIND,
    ),
    "no_extension": Setup(
        "command: python HERE/run",
        {"run": "import helper\nprint('Route #1:', helper.order)", "helper.py": HELPER},
        **BLIND,
    ),
    "script_edits_path": Setup(
        "command: python HERE/run.py",
        {
            "run.py": "import sys\nsys.path.append(sys.path[0] + '/lib')\n" + PYTHON_CALLER,
            "lib/helper.py": HELPER,
        },
        "touch -d @$(cksum < lib/helper.py | cut -c1-8) lib/helper.py",  # or its .pyc is trusted
        **BLIND,
    ),
    "file_parameter": Setup(
        "command: 'cat {answer}', params: {answer: HERE/answer.txt}",
        {"answer.txt": "Route #1: ORDER\n"},
    ),
    "binary_parameter": Setup(
        "command: 'env {binary}', params: {binary: HERE/solver}", {"main.c": C_MAIN}, CC
    ),
    "builds_then_runs": Setup(
        "command: HERE/run.sh",
        {
            "run.sh": script('cd "$here"; flock . make -s solver >&2 && ./solver'),
            "solver.c": C_MAIN,
        },
        **BLIND,
    ),
    "new_configuration": Setup(
        "command: HERE/run.sh",
        {
            "run.sh": script('echo "Route #1: $(cat "$here/local.txt" || echo 1 2 3)"'),
            "template": "ORDER",
        },
        "rm -f local.txt; if grep -q ^2 template; then cp template local.txt; fi",
        **BLIND,
    ),
    "pythons_library": Setup(
        "command: HERE/env/bin/python -E HERE/run.py",
        {"run.py": "import theirs\nprint('Route #1:', theirs.order)"},
        f"{sys.executable} -m venv --without-pip env; INSTALL --python env/bin/python",
        **BLIND,
    ),
}
FUNCTIONS = {
    "computed_import": Setup(
        SOLVER,
        {"solver.py": function("order = importlib.import_module('hel' + 'per').order")}
        | {"helper.py": HELPER},
    ),
    "relative_import": Setup(
        "solver: HERE/mine/solver.py",
        {
            "mine/__init__.py": "",
            "mine/solver.py": function(
                "order = importlib.import_module(f'.{N}', 'mine').order", "N = 'h'"
            ),
            "mine/h.py": HELPER,
        },
    ),
    "path_edited_in_solve": Setup(
        SOLVER,
        {
            "solver.py": function("sys.path.append(str(HERE / 'lib'))\nfrom deep import order"),
            "lib/deep.py": HELPER,
        },
    ),
    "editable_namespace": Setup(
        SOLVER,
        {"solver.py": function("", "from inplace.tours import order"), "src/tours.py": HELPER},
    ),
    "data_file": Setup(
        SOLVER, {"solver.py": function("order = (HERE / 'a.txt').read_text()"), "a.txt": "ORDER"}
    ),
    "data_read_on_import": Setup(
        SOLVER,
        {"solver.py": function("", "order = (HERE / 'a.txt').read_text()"), "a.txt": "ORDER"},
    ),
    "ctypes": Setup(
        SOLVER,
        {
            "solver.py": function(
                "call = ctypes.CDLL(str(HERE / 'order.so')).order\n"
                "call.restype = ctypes.c_char_p\norder = call()",
                "import ctypes",
            ),
            "order.c": C_LIBRARY,
        },
        "cc -shared -fPIC -o order.so order.c",
    ),
    "subprocess": Setup(
        SOLVER,
        {"solver.py": function("order = subprocess.check_output([HERE / 'solver'])[9:]")}
        | {"main.c": C_MAIN},
        CC,
    ),
    "runpy": Setup(
        SOLVER,
        {"solver.py": function("order = runpy.run_path(str(HERE / 'more.py'))['order']")}
        | {"more.py": HELPER},
    ),
    "linked_folder": Setup(
        SOLVER + ", depends: HERE/data, observe: false",
        {"solver.py": function("order = (HERE / 'data/link/a').read_text()"), "far/a": "ORDER"},
        "mkdir -p data; ln -sfn ../far data/link; ln -sfn .. data/loop",
    ),
    "installed_library": Setup(
        SOLVER,
        {"solver.py": function("", "from theirs import order")},
        "rm -rf ../site-packages/theirs*; INSTALL --target ../site-packages",
    ),
    "pickled_cache": Setup(
        SOLVER,
        {
            "solver.py": function(
                "cache, source, draft = HERE / 'c.pkl', HERE / 'a.txt', HERE / str(os.getpid())\n"
                "if not cache.exists() or cache.stat().st_mtime < source.stat().st_mtime:\n"
                "    draft.write_bytes(pickle.dumps(source.read_text()))\n"
                "    draft.replace(cache)\n"
                "order = pickle.loads(cache.read_bytes())"
            ),
            "a.txt": "ORDER",
        },
    ),
    "new_settings": Setup(
        SOLVER,
        {
            "solver.py": function(
                "try:\n    order = (HERE / 'local.txt').read_text()\n"
                "except OSError:\n    order = '1 2 3'"
            ),
            "template": "ORDER",
        },
        PROGRAMS["new_configuration"].build,
    ),
    "kernel_helper": Setup(
        SOLVER,
        {
            "solver.py": function(
                "order = call()",
                "from heurbench.kernels.jit import kernel\nfrom inner import get\n"
                "@kernel\ndef call():\n    return get()",
            ),
            "inner.py": "from heurbench.kernels.jit import kernel\n@kernel\ndef get():\n"
            "    return 'ORDER'",
        },
    ),
    "constant_in_cached_code": Setup(
        SOLVER,
        {
            "solver.py": function("order = importlib.import_module('la' + 'te').get()"),
            "late.py": "import numba, pathlib\n"
            "TEXT = pathlib.Path(__file__).with_name('a.txt').read_text()\n"
            "@numba.njit(cache=True)\ndef get():\n    return TEXT",
            "a.txt": "ORDER",
        },
    ),
    "second_rank": Setup(
        SOLVER + ", processes: 2",
        {
            "solver.py": function(
                "order = run.comm.bcast(run.comm.rank and (HERE / 'a.txt').read_text(), root=1)"
            ),
            "a.txt": "ORDER",
        },
    ),
}
EDITABLE_FINDER = """
import importlib.machinery, pathlib, sys

class Finder:  # as setuptools installs one for a package without __init__.py
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name == "inplace":
            spec = importlib.machinery.ModuleSpec(name, None, is_package=True)
            top = pathlib.Path(__file__).parents[1]
            spec.submodule_search_locations.append(str(top / "editable_namespace/src"))
            return spec

sys.meta_path.append(Finder)
"""


def write(project, setups, version):
    """Write the files that this version changes, and build them."""
    for name, setup in setups.items():
        for file, text in setup.files.items():
            if "ORDER" in text or not (project.folder / name / file).exists():
                project.write(f"{name}/{file}", text.replace("ORDER", ORDERS[version])).chmod(0o755)
        if "INSTALL" in (build := setup.build):
            install = f"{BIN / 'uv'} pip install -q --offline '{wheel(project, version)}'"
            build = build.replace("INSTALL", install)
        if build:
            project.run(["sh", "-ec", f"cd {name}; {build}"])


def wheel(project, version):
    """Of the distribution `theirs`."""
    path, info = (
        project.folder / f"theirs-{version}-py3-none-any.whl",
        f"theirs-{version}.dist-info",
    )
    files = {
        "theirs.py": HELPER.replace("ORDER", ORDERS[version]) + "#" * version,
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: theirs\nVersion: {version}\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{name},,\n" for name in (*files, f"{info}/RECORD"))
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def study(algorithms):
    """From each algorithm's keys, by its name."""
    lines = (f"  {name}: {{{keys.replace('HERE', name)}}}\n" for name, keys in algorithms.items())
    return f"{HEAD}algorithms:\n{''.join(lines)}"
