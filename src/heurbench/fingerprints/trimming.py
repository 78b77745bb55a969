"""Leaves out of a user's problem or solver what only shows instances, solutions and results.

A statement at the top of the module is left out if all of these hold:

- The functions that draw, write or describe reach it, by the names that they mention. Among them
  are the user's own tables and figures, which are known by their parameter `runs`. So whether a
  study lists one changes no fingerprint.
- Nothing else mentions a name that it binds.
- Running it does nothing but bind those names, or set up Matplotlib.

Code that can look up a name which it does not spell keeps the whole module in. What remains is
digested as any file is, so a module has the same digest before it gains a drawing, and after.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from copy import copy
from typing import NamedTuple

from heurbench.fingerprints.syntax import Import, digest_of, imports_of, is_inert, spell, wording_of

FOR_SHOW = frozenset({"draw_solution", "solution_to_text", "describe_problem", "features"})
FOR_PROGRAMS = "solution_from_text"
"""It decides what a program's output means, and no run of a function calls it."""
_FOR_RUNS = {
    *("read", "read_arrays", "evaluate", "warm_up"),
    *("MAXIMISE", "MAXIMIZE", "OBJECTIVES", "INTEGERS_ONLY"),
}
"""Every other name that heurbench asks a module for. These count even if the drawing uses them."""

_DRAWING_LIBRARIES = {"matplotlib", "mpl_toolkits", "seaborn", "cycler", "colorsys"}
_PURE = {
    *("dict", "list", "tuple", "set", "frozenset", "range", "zip", "enumerate", "sorted", "len"),
    *("int", "float", "str", "split", "join", "format", "array", "linspace", "arange", "compile"),
    *("cache", "lru_cache", "dataclass", "NamedTuple", "Enum", "property", "staticmethod"),
}
"""Functions, decorators and base classes that change nothing, unless a user has defined them."""
_PASSIVE = (
    *(ast.Constant, ast.Name, ast.Attribute, ast.Tuple, ast.List, ast.Set, ast.Dict, ast.BinOp),
    *(ast.UnaryOp, ast.JoinedStr, ast.FormattedValue, ast.operator, ast.unaryop, ast.expr_context),
)
"""Expressions that cannot alter an object, as a call, a loop or a `defaultdict`'s index can."""

_FIND_MODULES = {
    *("modules", "import_module", "__import__", "getmodule", "run_path", "run_module", "locate"),
    *("spec_from_file_location", "resolve_name", "__globals__", "f_globals", "__subclasses__"),
}
_FIND_OWN_NAMES = {"globals", "locals", "eval", "exec", "vars()"}
_FIND_ATTRIBUTES = {"getattr", "vars", "dir", "__dict__", "getmembers", "attrgetter"}


class Trimmed(NamedTuple):
    """A module without the statements that are only for show."""

    digest: str
    imports: tuple[Import, ...]
    idle_imports: tuple[Import, ...]
    """Those that were left out, and yet are carried out whenever the module is loaded."""


class _Part(NamedTuple):
    """A statement at the top of a module, or one name of an import."""

    node: ast.AST
    binds: set[str]
    """Empty if it may do more than bind names."""
    mentions: set[str]
    handles: set[str]
    """The names of the objects that running it might alter."""


def trimmed(
    source: bytes,
    name: str,
    others: Iterable[bytes],
    needed: Iterable[str],
    is_a_problem: bool = True,
) -> Trimmed | None:
    """Trim the module `name`, or return None if nothing can be left out.

    `others` are the other Python files of a run, and `needed` the names that it calls besides.
    """
    tree, others = ast.parse(source), list(others)
    parts, trees = _parts(tree), [ast.parse(other) for other in others]
    shown = {
        one.name
        for one in tree.body
        if isinstance(one, ast.FunctionDef) and parameters_for_runs(one)
    }
    if is_a_problem:
        shown |= {*FOR_SHOW, FOR_PROGRAMS}
    elif not shown:
        return None
    spare = _reached(parts, shown | _imported(tree, _DRAWING_LIBRARIES))
    imports = (one for each in (tree, *trees) for one in imports_of(each))
    if not is_a_problem:  # `from heurbench import solver` does not import solver.py
        imports = (one for one in imports if not one.name.startswith("heurbench."))
    is_imported = any(name in one.name.split(".") for one in imports)
    needed = {*needed, *_FOR_RUNS, "__getattr__"}
    if is_imported:
        needed.update(*(wording_of(other).words for other in others))
    while True:
        kept = [part for part in parts if part.node not in spare]
        rest = _with_only(tree, {part.node for part in kept})
        needed.update(*(part.mentions for part in kept))
        if is_imported:  # perhaps by itself
            needed |= wording_of(ast.unparse(rest).encode()).words
        objects = _foreign(tree).union(*(_defined(part.node) for part in kept))
        used = {part.node for part in parts if part.binds & needed or part.handles & objects}
        if not used & spare:
            break
        spare -= used
    own = {word for part in kept for word in _lookups(part.node)}
    anywhere = own.union(*map(_lookups, trees))
    risky = _FIND_MODULES | (_FIND_OWN_NAMES | _FIND_ATTRIBUTES if is_imported else set())
    if not spare or own & _FIND_OWN_NAMES or anywhere & risky:
        return None
    idle = _with_only(tree, {node for node in spare if isinstance(node, ast.alias)})
    return Trimmed(digest_of(spell(rest)), tuple(imports_of(rest)), tuple(imports_of(idle)))


def parameters_for_runs(function: ast.FunctionDef) -> list[str]:
    """Those of a table, `(runs)`, or of a figure, `(axes, runs)`. Any other function has none."""
    names = [one.arg for one in (*function.args.posonlyargs, *function.args.args)]
    if (
        "runs" not in names[:2]
        or len(names) - len(function.args.defaults) > names.index("runs") + 1
    ):
        return []
    return names[: names.index("runs") + 1]


def may_show_runs(source: bytes) -> bool:
    """A quick look, which spares most solvers the parsing."""
    return bool(re.search(rb"(?m)^def \w+\([^)]*\bruns\b", source))


def only_defines(source: bytes) -> bool:
    """Whether importing a module does nothing but define its names and import others."""
    tree = ast.parse(source)
    foreign = _foreign(tree)
    return all(part.binds and not part.handles & foreign for part in _parts(tree))


def _reached(parts: list[_Part], names: set[str]) -> set[ast.AST]:
    """The parts that bind these names, those that bind what they mention, and so on."""
    found: set[ast.AST] = set()
    while new := [part for part in parts if part.binds & names and part.node not in found]:
        found.update(part.node for part in new)
        names = names.union(*(part.mentions for part in new))
    return found


def _with_only(tree: ast.Module, nodes: set[ast.AST]) -> ast.Module:
    body: list[ast.stmt] = []
    for statement in tree.body:
        if statement in nodes:
            body.append(statement)
        elif isinstance(statement, ast.Import | ast.ImportFrom):
            statement = copy(statement)
            statement.names = [alias for alias in statement.names if alias in nodes]
            body += [statement] if statement.names else []
    return ast.Module(body, [])


def _parts(tree: ast.Module) -> list[_Part]:
    drawing = _imported(tree, _DRAWING_LIBRARIES)
    pure, parts = _PURE - _defined(tree), []

    def is_harmless(called: ast.expr) -> bool:
        called = called.func if isinstance(called, ast.Call) else called
        last = getattr(called, "attr", None) or getattr(called, "id", None)
        return last in pure or _root(called) in drawing

    for node in tree.body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            parts += [_Part(alias, {_bound(alias)} - {"*"}, set(), set()) for alias in node.names]
        elif not is_inert(node):
            run = list(_run_by(node))
            inner = [one for expression in run for one in ast.walk(expression)]
            calls = [one.func for one in inner if isinstance(one, ast.Call)]
            for one in ast.walk(node):
                calls += [*getattr(one, "decorator_list", ()), *getattr(one, "bases", ())]
            is_safe = all(map(is_harmless, calls)) and not any(
                isinstance(one, ast.stmt | ast.NamedExpr) for one in inner
            )
            is_passive = all(isinstance(one, _PASSIVE) for one in inner)
            binds = _binds(node, drawing) if is_safe else set()
            handles = set() if is_passive else _names(*run)
            parts.append(_Part(node, binds, _names(node), handles))
    return parts


def _binds(node: ast.stmt, drawing: set[str]) -> set[str]:
    """A setting of Matplotlib's counts as binding the name through which it is made."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    if isinstance(node, ast.Expr):
        return {_root(node.value)} & drawing
    targets = getattr(node, "targets", None) or [getattr(node, "target", None)]
    if not isinstance(node, ast.Assign | ast.AnnAssign):
        return set()
    if isinstance(node.value, ast.Tuple):
        targets = [one for target in targets for one in getattr(target, "elts", [target])]
    roots = {_root(target) for target in targets}
    return roots if all(type(one) is ast.Name for one in targets) or roots <= drawing else set()


def _run_by(node: ast.stmt) -> Iterator[ast.AST]:
    """What is evaluated when a statement is run. A function's body is not."""
    if isinstance(node, ast.FunctionDef):
        yield from filter(None, [*node.args.defaults, *node.args.kw_defaults, *node.decorator_list])
    elif isinstance(node, ast.ClassDef) and not node.keywords:
        yield from node.decorator_list
        for inner in node.body:
            if not is_inert(inner):
                yield from _run_by(inner) if _binds(inner, set()) else [inner]
    elif isinstance(node, ast.Assign | ast.AnnAssign | ast.Expr):
        yield from filter(None, [node.value, *getattr(node, "targets", ())])
    else:
        yield node


def _defined(node: ast.AST) -> set[str]:
    """The names that code assigns or defines, at any depth."""
    inner = list(ast.walk(node))
    names = {one.name for one in inner if isinstance(one, ast.FunctionDef | ast.ClassDef)}
    return names | {one.id for one in inner if type(one) is ast.Name and type(one.ctx) is ast.Store}


def _foreign(tree: ast.Module) -> set[str]:
    """The imported names that may stand for objects which other code shares."""
    names = {_bound(one) for one in ast.walk(tree) if isinstance(one, ast.alias)}
    return names - _imported(tree, {*_DRAWING_LIBRARIES, "numpy", "re", "functools", "dataclasses"})


def _imported(tree: ast.Module, libraries: set[str]) -> set[str]:
    """The names that a module's top takes from these libraries."""
    return {
        _bound(alias)
        for node in tree.body
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
        if (getattr(node, "module", None) or alias.name).partition(".")[0] in libraries
    }


def _bound(alias: ast.alias) -> str:
    return alias.asname or alias.name.partition(".")[0]


def _root(node: ast.AST | None) -> str:
    """The name with which `plt.style.use(...)` or `plt.rcParams[...]` begins."""
    while isinstance(node, ast.Attribute | ast.Subscript | ast.Call):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else ""


def _names(*nodes: ast.AST) -> set[str]:
    return {one.id for node in nodes for one in ast.walk(node) if isinstance(one, ast.Name)}


def _lookups(node: ast.AST) -> set[str]:
    """The words by which code may reach what it does not name, among all others that it has."""
    found, spelled = set(), set()
    for one in ast.walk(node):
        if isinstance(one, ast.Call) and isinstance(one.func, ast.Name):
            found.update([] if one.args else [f"{one.func.id}()"])
            if one.func.id == "getattr" and any(type(a) is ast.Constant for a in one.args[1:2]):
                spelled.add(one.func)
        elif isinstance(one, ast.Name) and one not in spelled:
            found.add(one.id)
        elif isinstance(one, ast.Attribute) and one.attr not in _FIND_OWN_NAMES:  # `model.eval()`
            found.add(one.attr)
        elif isinstance(one, ast.alias):
            found.add(one.name)
    return found
