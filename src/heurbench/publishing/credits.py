"""The licence, the authors and the `CITATION.cff` of a replication package.

A file called `license.txt` may hold terms of use, or a solver's key. It is packed unasked only if
it reads like the first, and nothing suggests the second.
"""

import io
import re
import shutil
from collections.abc import Collection, Iterator
from pathlib import Path

from ruamel.yaml import YAML

from heurbench.common.files import write
from heurbench.common.git import repository_of
from heurbench.problems.resources import ROOT
from heurbench.publishing.private import hidden_part, holds_a_secret, ignored_by_git

CITATION = "CITATION.cff"
_TEXT = r"(\.(md|markdown|txt|rst))?"
_LICENCE = re.compile(
    rf"((un)?licen[cs]e|copying)(\.lesser|-[a-z]+([-\d.]*\d)?(-?[a-z]+)?)?{_TEXT}", re.IGNORECASE
)
_AUTHORS = re.compile(rf"authors{_TEXT}", re.IGNORECASE)
_CITATION = re.compile(re.escape(CITATION), re.IGNORECASE)
_TERMS = re.compile(
    r"(?i:copyright|permission|licen[cs]ed under|public domain|warrant|creative commons"
    r"|rights reserved)|\b(MIT|[AL]?GPL|BSD|Apache|CC[- ]BY|CC0|EUPL|MPL)"
)
_KEY = re.compile(
    r"(?=[A-Za-z+/]*\d)[A-Za-z\d+/]{20}|\b(?=[A-Z-]*\d)[A-Z\d]{4,}(-[A-Z\d]{4,}){2}"
    r"|(?i:(key|serial|host ?id|signature|password)\w*( number)? *[:=] *\S*\d)"
)
_NO_PERSON = re.compile(
    r"\b(authors?|contributors?|developers?|maintainers?|thanks|acknowledge?ments|copyright"
    r"|univers\w+|institut\w*|college|school|department|faculty|laborator\w+)\b",
    re.IGNORECASE,
)
_PARTICLES = {"al", "bin", "da", "das", "de", "del", "della", "den", "der", "di", "do", "dos"}
_PARTICLES |= {"du", "e", "el", "la", "le", "ten", "ter", "van", "von", "y", "zu"}


class Credits:
    """Finds those files among the `included`, in the study's folder, or at its repository's root.

    `withheld` are the files that runs or builds read, and that the package leaves out.
    """

    def __init__(self, study: Path, included: list[Path], withheld: Collection[Path]) -> None:
        self._study, self._withheld = study, withheld
        self._included = [path.absolute() for path in included if path.is_file()]
        self._doubtful: list[Path] = []
        self.licences = self._find(_LICENCE)
        self.authors = self._find(_AUTHORS)[:1]
        self._citation = self._find(_CITATION)[:1]
        texts = (path.read_text("utf-8-sig", "replace") for path in self.authors)
        self._people = [person for text in texts for person in people_in(text)]

    def write(self, root: Path, title: str) -> None:
        """Put them at the top of the package, unless it has files of those names there."""
        for path in (*self.licences, *self.authors, *self._citation):
            if not (copy := root / (CITATION if path in self._citation else path.name)).exists():
                shutil.copy(path, copy)
        if not (root / CITATION).exists():
            write(root / CITATION, _citation(title, self._people))

    def advice(self) -> Iterator[str]:
        for path in self._doubtful:
            yield f"Left out, as it may be private or a key: {path}. --include packs it."
        if not self.licences:
            yield "The package has no licence, so nobody may reuse it. Put a LICENSE by the study."
        if self._citation:
            return
        if self._people:
            names = "; ".join(person["name"] for person in self._people)
            yield f"{CITATION} names these authors, from {self.authors[0].name}: {names}."
        else:
            cause = "no name was found in AUTHORS" if self.authors else "there is no AUTHORS file"
            yield (
                f"{CITATION} calls the authors anonymous, as {cause}. Put one by the study, with a"
                " name on each line."
            )

    def _find(self, name: re.Pattern[str]) -> list[Path]:
        """The files of the first place that has any. Those of heurbench are not the user's."""
        found = [path for path in self._included if name.fullmatch(path.name)]
        for folder in dict.fromkeys([self._study.parent, repository_of(self._study.parent)]):
            if folder and folder not in (ROOT, Path.home()):
                here = (p for p in sorted(folder.iterdir()) if name.fullmatch(p.name))
                here = (p for p in here if p.is_file() and not any(map(p.samefile, found)))
                found += [path for path in here if self._is_public(path)]
                if found:
                    break
        return found

    def _is_public(self, path: Path) -> bool:
        top = repository_of(path.parent) or path.parent.resolve()
        is_public = not (
            path in self._withheld
            or not path.resolve().is_relative_to(top)
            or hidden_part(path, path.parent)
            or holds_a_secret(path)
            or ignored_by_git([path], self._study)
        )
        if is_public and _LICENCE.fullmatch(path.name):
            text = re.sub(r"(https?://|www\.)\S+", "", path.read_text("utf-8", "replace"))
            is_public = bool(_TERMS.search(text)) and not _KEY.search(text)
        if not is_public:
            self._doubtful.append(path)
        return is_public


def people_in(text: str) -> list[dict[str, str]]:
    """The authors in the text of an AUTHORS file, as CFF has them.

    A line counts if it begins with a name. Names stay whole, as no rule finds the family's part.
    """
    people: dict[str, dict[str, str]] = {}
    lines = text.splitlines()
    for line, following in zip(lines, [*lines[1:], ""], strict=False):
        line = re.sub(r"^\s*([-*+•]|\d+[.)])\s+|\*\*", "", line).strip()
        if line.endswith(":") or re.fullmatch(r"\s*[-=~]{3,}\s*", following):  # a heading
            continue
        start = re.split(r"[<(\]:]|\s[-–—]\s|\t|\S+@|https?:", line.removeprefix("["))[0].strip()
        first, _, rest = (part.strip() for part in start.partition(","))
        if rest and all(word in _PARTICLES for word in first.split()[:-1]):  # Lovelace, Ada
            first = f"{rest.partition(',')[0]} {first}"
        names = [name for name in re.split(r" and | & |; ", first) if _is_a_name(name)]
        for name in names:
            people[name] = {"name": name}
            if len(names) == 1 and (email := re.search(r"[\w.+-]+@[\w.-]+\.\w{2,}", line)):
                people[name]["email"] = email[0]
            if len(names) == 1 and (orcid := re.search(r"\b(\d{4}-){3}\d{3}[\dX]\b", line)):
                people[name]["orcid"] = f"https://orcid.org/{orcid[0]}"
    return list(people.values())


def _is_a_name(text: str) -> bool:
    words = [word for word in text.split() if word not in _PARTICLES]
    if not words or len(words) > 5 or _NO_PERSON.search(text):
        return False
    if not all(re.fullmatch(r"[^\W\d_]([^\W\d_]|['’.-])*", word) for word in words):
        return False
    has_capitals = text.lower() != text.upper()
    return not has_capitals or (len(words) > 1 and not any(word.islower() for word in words))


def _citation(title: str, people: list[dict[str, str]]) -> str:
    """The format requires an author, so an unknown one is called anonymous."""
    fields = {
        "cff-version": "1.2.0",
        "message": "If you use these results, please cite this package.",
        "type": "dataset",
        "title": f"Replication package: {title}",
        "authors": people or [{"name": "anonymous"}],
    }
    yaml, text = YAML(), io.StringIO()
    yaml.width = 1000
    yaml.dump(fields, text)
    return text.getvalue()
