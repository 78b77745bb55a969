"""What a Python file says, apart from its comments, docstrings and layout."""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from heurbench.common.files import cache_root, write


class Import(NamedTuple):
    """A module that a file may import. `level` counts the dots of a relative import."""

    name: str
    level: int = 0


class Wording(NamedTuple):
    """The text in a Python file, and whether its code makes use of docstrings."""

    words: frozenset[str]
    """The words of its names and strings, apart from docstrings."""
    strings: str
    docstrings: str
    reads_own_docstring: bool
    reads_any_docstring: bool


_SHOWING = ("print", "exit", "SystemExit", "description", "epilog", "usage", "help")
"""A docstring that is handed to a function or an argument of such a name is only shown."""
_DOCSTRING_READERS = {"__doc__", "getdoc", "getsource", "get_docstring", "ply", "sly", "defopt"}


def digest_of(data: bytes | str) -> str:
    """128 bits of SHA-256, in hex."""
    return hashlib.sha256(data.encode() if isinstance(data, str) else data).hexdigest()[:32]


_THIS_CODE = digest_of(Path(__file__).read_bytes())


def syntax_digest(source: bytes) -> str:
    """A digest that ignores comments, docstrings and layout. May raise SyntaxError."""
    return _digest_and_imports(source)[0]


def imports_in(source: bytes) -> tuple[Import, ...]:
    """The modules that the source may import. Raises SyntaxError if it is not Python."""
    return _digest_and_imports(source)[1]


@lru_cache(maxsize=1024)
def _digest_and_imports(source: bytes) -> tuple[str, tuple[Import, ...]]:
    """Parsing all of a study's code would take most of a plan's time, so the answers are cached."""
    file = cache_root() / "syntax" / _THIS_CODE / digest_of(source)
    try:
        digest, imports = json.loads(file.read_bytes())
    except (OSError, ValueError):
        tree = ast.parse(source)
        digest, imports = digest_of(spell(tree)), list(imports_of(tree))
        with suppress(OSError):
            write(file, json.dumps([digest, imports]))
    return digest, tuple(Import(*one) for one in imports)


@lru_cache(maxsize=1024)
def wording_of(source: bytes) -> Wording:
    """Raises SyntaxError if the source is not Python."""
    names: list[str] = []
    strings: list[str] = []
    docstrings: list[str] = []
    reads_own = reads_any = False
    pending: list[tuple[ast.AST, bool]] = [(ast.parse(source), False)]
    while pending:
        node, is_shown = pending.pop()
        if is_inert(node):
            docstrings += [
                ascii(one.value) for one in ast.walk(node) if isinstance(one, ast.Constant)
            ]
            continue
        texts = [value for _, value in ast.iter_fields(node) if isinstance(value, str)]
        if isinstance(node, ast.Constant):
            strings += [node.value.decode("latin-1")] if isinstance(node.value, bytes) else texts
        else:
            names += texts
        if not is_shown and _DOCSTRING_READERS & {text.partition(".")[0] for text in texts}:
            is_bare = isinstance(node, ast.Name) and node.id == "__doc__"
            reads_own, reads_any = reads_own or is_bare, reads_any or not is_bare
        is_shown = is_shown or _only_shows(node)
        pending += [(child, is_shown) for child in ast.iter_child_nodes(node)]
    words = frozenset(re.findall(r"\w+", " ".join([*names, *strings])))
    return Wording(words, "\n".join(strings), "\n".join(docstrings), reads_own, reads_any)


def _only_shows(node: ast.AST) -> bool:
    """Whether a docstring inside this node is only printed, or copied to another docstring."""
    if isinstance(node, ast.Assign):
        return getattr(node.targets[0], "attr", None) == "__doc__"
    if isinstance(node, ast.Call):  # `print(f(__doc__))` may well print a solution
        called = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
        return called in _SHOWING and not any(isinstance(one, ast.Call) for one in _inside(node))
    return isinstance(node, ast.keyword) and node.arg in _SHOWING


def spell(node: Any) -> str:
    """Like `ast.dump`, but the same in every Python: it leaves out all that is empty."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, list):
        return "[" + ",".join(spell(item) for item in node if not is_inert(item)) + "]"
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = dict(ast.iter_fields(node))
    if not fields.get("is_lazy"):  # from Python 3.15, every import has this field
        fields.pop("is_lazy", None)
    if isinstance(node, ast.JoinedStr):  # some versions pad f-strings with empty pieces
        fields["values"] = [part for part in node.values if getattr(part, "value", None) != ""]
    spelled = (f"{k}={spell(v)}" for k, v in sorted(fields.items()) if v is not None and v != [])
    return f"{type(node).__name__}({','.join(spelled)})"


def _inside(call: ast.Call) -> Iterator[ast.AST]:
    for argument in call.args:
        yield from ast.walk(argument)


def is_inert(node: Any) -> bool:
    is_constant = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_constant or isinstance(node, ast.Pass)


def imports_of(tree: ast.AST) -> Iterator[Import]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (Import(alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):  # each name may be a submodule
            prefix = f"{node.module}." if node.module else ""
            yield from (Import(prefix + alias.name, node.level) for alias in node.names)
        elif isinstance(node, ast.Call) and node.args:
            called = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
            name = node.args[0].value if isinstance(node.args[0], ast.Constant) else None
            if called in ("import_module", "__import__") and isinstance(name, str):
                yield Import(name.lstrip("."), len(name) - len(name.lstrip(".")))
