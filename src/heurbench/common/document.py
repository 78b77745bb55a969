"""Reads YAML as people type it, and remembers the line of each key."""

import re
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.error import YAMLError

from heurbench.common.errors import InputError
from heurbench.common.mistakes import Key, Mistake
from heurbench.common.text import read_text

MAX_BYTES = 256_000
MAX_VALUES = 200_000

_QUOTED = r"""(?:"(?:[^"\\]|\\.)*"|'[^']*')"""
_KEY_WITHOUT_BLANK = re.compile(r"^( *[A-Za-z_][\w-]*:)(?=[^\s])(?!//|\\)")
_FLOW_KEY_WITHOUT_BLANK = re.compile(rf"{_QUOTED}|([{{,] *[A-Za-z_][\w-]*:)(?=[^\s])(?!//|\\)")
_FLOW_START = re.compile(r"^[ -]*(?:[\w-]+: *)?[\[{]")
_BLOCK_START = re.compile(r": +[|>][-+\d]* *(#.*)?$")


class Document:
    """A YAML file as plain data. Keys are always text, and dates stay text."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[Key, int] = {}
        self._values = 0
        text = read_text(path, MAX_BYTES)
        self._yaml = YAML(typ="safe", pure=True)
        try:
            root = self._yaml.compose(_tidied(text))
            self.data: Any = None if root is None else self._plain(root, ())
        except YAMLError as error:
            raise _syntax_error(error, text, path) from None
        except RecursionError:
            raise InputError("it is nested too deeply, or contains itself", path) from None

    def error(self, mistake: Mistake) -> InputError:
        """Turn a mistake into an InputError that names its file, line and key."""
        key = _lower_case(mistake.key)
        known = (key[:length] for length in range(len(key), 0, -1))
        line = next((self._lines[start] for start in known if start in self._lines), None)
        name = ".".join(part for part in mistake.key if isinstance(part, str))
        return InputError(f"{name}: {mistake.cause}" if name else mistake.cause, self.path, line)

    def _plain(self, node: Node, key: Key) -> Any:
        line = node.start_mark.line + 1
        self._lines.setdefault(_lower_case(key), line)
        self._values += 1
        if self._values > MAX_VALUES:
            raise InputError(f"it holds more than {MAX_VALUES:,} values", self.path, line)
        if isinstance(node, SequenceNode):
            return [self._plain(item, (*key, place)) for place, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            return self._mapping(node, key)
        if str(node.tag).rpartition(":")[2] in ("timestamp", "value", "merge"):
            return node.value
        if re.fullmatch(r"0\d*(_\d+)+", node.value):  # a name such as 050_20_01, and no number
            return node.value
        try:
            return self._yaml.constructor.construct_object(node)
        except (ValueError, KeyError):
            raise InputError(f"cannot read {node.value[:40]!r}", self.path, line) from None

    def _mapping(self, node: MappingNode, key: Key) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for name, value in node.value:
            line = name.start_mark.line + 1
            if not isinstance(name, ScalarNode):
                cause = "a key must be a name; put quotes around text that holds { or ["
                raise InputError(cause, self.path, line)
            if name.value in own:
                raise InputError(f"the key {name.value!r} stands twice", self.path, line)
            if name.value == "<<":
                bases = self._plain(value, key)
                for base in bases if isinstance(bases, list) else [bases]:
                    if not isinstance(base, dict):
                        raise InputError("<< takes a mapping", self.path, line)
                    merged = base | merged
            else:
                self._lines[_lower_case((*key, name.value))] = line
                own[name.value] = self._plain(value, (*key, name.value))
        return merged | own


def _lower_case(key: Key) -> Key:
    return tuple(part.lower() if isinstance(part, str) else part for part in key)


def _tidied(text: str) -> str:
    """Allow what YAML does not: tabs, no-break spaces, and no blank after a key's colon."""
    lines, block, depth = [], None, 0
    for raw in text.split("\n"):
        body = raw.lstrip(" \t\xa0")
        indent = len(raw[: len(raw) - len(body)].expandtabs(4))
        block = block if block is not None and (indent > block or not body) else None
        line = " " * indent + body
        if block is None:
            line = re.sub(rf"({_QUOTED})|[\t\xa0]", lambda m: m[1] or " ", line)
            line = _KEY_WITHOUT_BLANK.sub(r"\1 ", line)
            if depth > 0 or _FLOW_START.match(line):
                line = _FLOW_KEY_WITHOUT_BLANK.sub(lambda m: f"{m[1]} " if m[1] else m[0], line)
                bare = re.sub(rf"{_QUOTED}| #.*", "", line)
                depth += sum(map(bare.count, "[{")) - sum(map(bare.count, "]}"))
            elif _BLOCK_START.search(line):
                block = indent
        lines.append(line)
    return "\n".join(lines)


def _syntax_error(error: YAMLError, text: str, path: Path) -> InputError:
    mark = getattr(error, "problem_mark", None)
    cause = getattr(error, "problem", None) or str(error).splitlines()[0]
    start = getattr(error, "context_mark", None)
    if start and mark and start.line != mark.line:
        cause += f", in what starts on line {start.line + 1}"
    line = min(mark.line + 1, text.rstrip().count("\n") + 1) if mark else None
    hint = ""
    if line and re.search(r"\{\w+\}|: .*: |[:\[,] *[*%@]", text.split("\n")[line - 1]):
        hint = ". Text that holds ': ' or braces, or starts with *, needs quotes around it"
    return InputError(f"not valid YAML: {cause}{hint}", path, line)
