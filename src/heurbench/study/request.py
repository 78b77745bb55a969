"""What an invocation asks for: Snakemake's `--config`, or a command's options."""

import json
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, PlainValidator, WrapValidator

from heurbench.common.document import Document
from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake, nearest, unknown
from heurbench.common.patterns import matches
from heurbench.common.terminal import say
from heurbench.problems.resources import ROOT
from heurbench.study.keys import Keys, validated
from heurbench.study.model import Positive, Text, seeds_from

STUDIES = ROOT / "config" / "studies"
CONFIG = Path("config/config.yaml")
_RESERVED_NAMES = ("tables", "figures", "solutions", "logs")


def _patterns(value: Any) -> Any:
    """Split at commas, but not at those inside braces or a grid's label."""
    if not isinstance(value, str | int | float):
        return value
    parts, depth = [""], 0
    for character in str(value):
        depth += (character in "[{") - (character in "]}")
        if character == "," and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts]


def _seeds(value: Any) -> list[int] | range:
    """A command line gives text: `3` for seeds 1 to 3, or a list as `4,7` or `[4]`."""
    if isinstance(value, str) and not value.isdecimal():
        value = value.strip("[] ").split(",")
    if isinstance(value, list | tuple):
        return seeds_from([int(v) if str(v).strip().isdecimal() else v for v in value])
    return seeds_from(int(value) if isinstance(value, str) else value)


def _command(text: str) -> str:
    if not shlex.split(text):
        raise ValueError("it is empty")
    return text


def _rating(value: Any, validate: Callable[[Any], Any]) -> Any:
    try:
        return validate(value)
    except ValueError:
        raise ValueError(f"must be a number above 0, or auto, and not {value!r}") from None


Patterns = Annotated[list[Text], BeforeValidator(_patterns)]


def _json_in(path: str) -> Any:
    return json.loads(Path(path).read_bytes())


class RaceRequest(Keys):
    """What `heurbench race` asks of Snakemake. The request's `algorithms` are all its sides."""

    candidates: list[str]
    against: str | None = None
    revision: str | None = None
    margin: float | None = None
    max_seeds: int = 20
    budget: str | None = None
    answer: Path
    """The file into which the verdicts are written."""

    @property
    def included(self) -> list[str]:
        """The patterns that take candidates in, without those that leave some out."""
        return [one for one in self.candidates if not one.startswith("!")] or ["*"]

    def at_the_revision(self, label: str) -> str:
        """Such as `mine@HEAD[k=2]`. The revision is spelled so that the label is no pattern."""
        name, bracket, rest = label.partition("[")
        return f"{name}@{re.sub(r'[^A-Za-z0-9.~^-]', '_', self.revision or '')}{bracket}{rest}"


class Request(Keys):
    """Which study to run, which part of it, and where its results go."""

    study: Text = "demo"
    results: Text = "results"
    quick: bool = False
    seeds: Annotated[Any, PlainValidator(_seeds)] = None
    instances: Patterns = []
    algorithms: Patterns = []
    cpu_rating: Annotated[Positive | Literal["auto"] | None, WrapValidator(_rating)] = None
    tuned_values: Text | None = None
    batch_minutes: Positive | None = None
    heurbench_race: Annotated[RaceRequest | None, BeforeValidator(_json_in)] = None
    """It is given as the path of a file, and only by `heurbench race`."""
    mpi_launcher: Annotated[str, AfterValidator(_command)] | None = None

    @property
    def narrowed(self) -> bool:
        return bool(self.seeds or self.instances or self.algorithms)

    @property
    def folder(self) -> Path:
        return Path(self.results).expanduser()


def request_from(config: dict[str, Any]) -> Request:
    try:
        return validated(Request, config)
    except Mistake as mistake:
        raise InputError(
            f"setting {mistake.key[0] if mistake.key else ''}: {mistake.cause}"
        ) from None


def request_in_a_workflow(config: dict[str, Any], is_shared: bool) -> Request:
    """Snakemake's `config`, whose other settings are not ours.

    One that is nearly ours is taken for a slip, unless the workflow `is_shared` with other rules.
    """
    ours = _ours(config)
    for key in config.keys() - ours.keys():
        if near := nearest(str(key), Request.model_fields, similarity=0.8):
            if not is_shared:
                return request_from(ours | {key: config[key]})
            say(f"The setting `{key}` is left to the other rules. That of heurbench is `{near}`.")
    return request_from(ours)


def configured(**options: Any) -> Request:
    """A command's options over `config/config.yaml`, as Snakemake would take them."""
    config = Document(CONFIG).data if CONFIG.is_file() else None
    if not isinstance(config or {}, dict):
        raise InputError("must be keys with values", CONFIG)
    given = {key: value for key, value in options.items() if value is not None}
    return request_from(_ours(config or {}) | given)


def _ours(config: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if str(key).lower() in Request.model_fields}


class NothingSelected(InputError):
    """A pattern matches no name in a study, or the patterns together leave no runs."""


def selected(patterns: list[str], names: list[str], what: str) -> list[str]:
    """The names that match any pattern, or all names if no pattern includes any.

    A pattern that starts with `!` excludes the names that it matches.
    """
    chosen = set() if any(not p.startswith("!") for p in patterns) else set(names)
    for pattern in sorted(patterns, key=lambda pattern: pattern.startswith("!")):
        bare = pattern.removeprefix("!")
        found = {  # the name of a grid stands for all its labels
            name
            for name in names
            if any(matches(bare, one, any_case=True) for one in (name, name.partition("[")[0]))
        }
        if not found:
            raise NothingSelected(f"setting {what}s: {unknown(what, bare, names)}")
        chosen = chosen - found if pattern.startswith("!") else chosen | found
    return [name for name in names if name in chosen]


def locate(study: str) -> dict[str, Path]:
    """The study files that `study` means, by the folder that each gets under `results`.

    A folder's studies go under its name. The one that is named like the folder goes right there.
    """
    given = Path(study).expanduser()
    for base in (Path(), Path("config/studies"), STUDIES):
        for path in (base / given, base / f"{given}.yaml", base / f"{given}.yml"):
            if path.is_dir() and (files := _studies_in(path)):
                return _named(files, path.resolve().name)
            if path.is_file():
                is_named = base != Path() and not given.is_absolute() and len(given.parts) > 1
                return _named([path], path.resolve().parent.name if is_named else path.stem)
    if given.is_dir():
        raise InputError("the folder holds no study file (*.yaml)", given)
    names = [
        f"{folder.name}/{file.stem}" for folder in STUDIES.glob("*") for file in _studies_in(folder)
    ]
    names = [*sorted({name.partition("/")[0] for name in names}), *names]
    if given.suffix in (".yaml", ".yml"):
        raise InputError("there is no such file", given)
    raise InputError(unknown("study", study, [*names, *(f.name for f in _studies_in(Path()))]))


def _studies_in(folder: Path) -> list[Path]:
    files = sorted([*folder.glob("*.yaml"), *folder.glob("*.yml")])
    studies = [f for f in files if not f.stem.endswith(".printed") and not f.name.startswith(".")]
    return sorted(studies, key=lambda file: file.stem != folder.resolve().name)


def _named(files: list[Path], top: str) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for file in files:
        name = top if file.stem == top else f"{top}/{file.stem}"
        if (
            top in ("_store", "_work", "_revisions")
            or (name != top and file.stem in _RESERVED_NAMES)
            or name in found
        ):
            raise InputError(f"results/{name} is taken: give this study another name", file)
        found[name] = file.parent.resolve() / file.name
    return found
