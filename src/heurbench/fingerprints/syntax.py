"""What a Python file says, apart from its comments, docstrings and layout."""

import ast
import hashlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple


class Import(NamedTuple):
    """A module that a file may import. `level` counts the dots of a relative import."""

    name: str
    level: int = 0


def digest_of(data: bytes | str) -> str:
    """128 bits of SHA-256, in hex."""
    return hashlib.sha256(data.encode() if isinstance(data, str) else data).hexdigest()[:32]


@lru_cache(maxsize=1024)
def syntax_digest(source: bytes) -> str:
    """A digest that ignores comments, docstrings and layout. May raise SyntaxError."""
    return digest_of(_spell(ast.parse(source)))


@lru_cache(maxsize=1024)
def imports_in(source: bytes) -> tuple[Import, ...]:
    """The modules that the source may import. Raises SyntaxError if it is not Python."""
    return tuple(_imports(ast.parse(source)))


def _spell(node: Any) -> str:
    """Like `ast.dump`, but the same in every Python: it leaves out all that is empty."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, list):
        return "[" + ",".join(_spell(item) for item in node if not _is_inert(item)) + "]"
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = dict(ast.iter_fields(node))
    if not fields.get("is_lazy"):  # from Python 3.15, every import has this field
        fields.pop("is_lazy", None)
    if isinstance(node, ast.JoinedStr):  # some versions pad f-strings with empty pieces
        fields["values"] = [part for part in node.values if getattr(part, "value", None) != ""]
    spelled = (f"{k}={_spell(v)}" for k, v in sorted(fields.items()) if v is not None and v != [])
    return f"{type(node).__name__}({','.join(spelled)})"


def _is_inert(node: Any) -> bool:
    is_constant = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_constant or isinstance(node, ast.Pass)


def _imports(tree: ast.AST) -> Iterator[Import]:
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
