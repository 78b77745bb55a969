import pytest

from heurbench.fingerprints.importing import Importer
from heurbench.fingerprints.sources import Changed, SourceGuard, shown
from heurbench.fingerprints.syntax import syntax_digest
from heurbench.fingerprints.units import users_code
from heurbench.study.cells import SolverCode

SOURCE = b"""
def f(x, *, y=2):
    return f"{x:>{y}}!" if x else [None, b"", 1.0]

class A:
    z = lambda: 0
"""


def test_a_digest_is_the_same_in_every_python():
    """Python 3.11, 3.12 and 3.13 all give this one."""
    assert syntax_digest(SOURCE) == "e0f71fc1f134bc1186fc7bf0a0a987e5"


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        (b"def f", b"# a comment\n'''A docstring.'''\ndef f", True),
        (b"):\n", b"):\n    'Another.'\n\n", True),
        (b"(x, *, y=2)", b"(\n    x,\n    *,\n    y = 2,\n)", True),
        (b"\n", b"\r\n", True),
        (b"y=2", b"y=3", False),
        (b"y=2", b"y=2.0", False),
        (b"None, ", b"", False),
        (b'b""', b'""', False),
        (b"!", b"?", False),
    ],
)
def test_only_what_code_says_counts(old, new, same):
    assert (syntax_digest(SOURCE.replace(old, new)) == syntax_digest(SOURCE)) == same


def test_imports_are_followed_however_indirect(tmp_path):
    files = {
        "mine.py": "import numpy, helper\ndef solve():\n    from lib import late\n",
        "helper.py": "import importlib\nimportlib.import_module('named')\nimport mine",
        "named.py": "from heurbench.kernels.random import below",
        "lib/__init__.py": "",
        "lib/late.py": "from .deep import x",
        "lib/deep.py": "x = 1",
        "unused.py": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    sources, units = users_code(tmp_path / "mine.py", "solver", [tmp_path])
    assert {shown(source.path, tmp_path) for source in sources} == files.keys() - {"unused.py"}
    assert [unit.name for unit in units] == ["heurbench.kernels.random"]


def test_a_private_module_of_ours_counts_by_its_source(tmp_path):
    (tmp_path / "mine.py").write_text("import heurbench.kernels.crossovers")
    sources, units = users_code(tmp_path / "mine.py", "solver", [tmp_path])
    assert "heurbench.kernels.crossovers" in {source.role for source in sources}
    assert "heurbench.kernels.jit" in {unit.name for unit in units}


def test_swapping_two_helpers_is_a_change(tmp_path):
    (tmp_path / "mine.py").write_text("import one, two")
    digests = set()
    for one, two in ((1, 2), (2, 1)):
        (tmp_path / "one.py").write_text(f"x = {one}")
        (tmp_path / "two.py").write_text(f"x = {two}")
        sources, _ = users_code(tmp_path / "mine.py", "solver", [tmp_path])
        digests.add(SolverCode("mine.py", str(tmp_path), tuple(sources), "solve").digest)
    assert len(digests) == 2


def test_changed_code_is_noticed_and_never_imported(tmp_path):
    (tmp_path / "mine.py").write_text("from helper import x")
    (helper := tmp_path / "helper.py").write_text("x = 1")
    sources, sentry = users_code(tmp_path / "mine.py", "solver", [tmp_path])[0], SourceGuard()
    helper.write_text("x = 1  # harmless")
    sentry.confirm(sources)
    with Importer(sources).active() as importer:
        assert importer.load(tmp_path / "mine.py", tmp_path).x == 1
    helper.write_text("x = 2")
    with pytest.raises(Changed, match="helper"):
        sentry.confirm(sources)
    with pytest.raises(Changed, match="helper"), Importer(sources).active() as importer:
        importer.load(tmp_path / "mine.py", tmp_path)
