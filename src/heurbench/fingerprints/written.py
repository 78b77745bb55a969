"""Remembers which files were written by runs, and what those runs had read.

Only the first run of `make && ./solver` opens the source. The later ones open only the binary,
and learn here what it was made from.
"""

import json
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from heurbench.common.files import replacing
from heurbench.fingerprints.syntax import digest_of


class Record(NamedTuple):
    sources: list[str]
    """The names of all that the runs which wrote the file had read."""
    digest: str | None
    """The file's digest as the last of those runs left it, or None if they only added to it."""


class WrittenFiles:
    """Keeps a record in the store for each file that a run has written.

    A run that is under way keeps a log instead. Other runs that end before it read that log, and it
    survives if the run is killed.
    """

    def __init__(self, store: Path) -> None:
        self._folder = store / "written"
        self._log: IO[str] | None = None

    def log(self, verb: str, name: str, read_so_far: Iterable[str]) -> None:
        """Note that the run has "read" or "wrote" a file. A run that writes nothing has no log."""
        if not self._log and verb == "wrote":
            self._folder.mkdir(parents=True, exist_ok=True)
            self._log = (self._folder / f"{uuid.uuid4().hex}.log").open("w", 1)
            self._log.write("".join(json.dumps(["read", one]) + "\n" for one in read_so_far))
        if self._log:
            self._log.write(json.dumps([verb, name]) + "\n")

    def record(self, digests: Mapping[str, str | None], sources: Iterable[str]) -> None:
        """Replace the run's log by a record for each of the files that it has left."""
        for name, digest in digests.items():
            earlier = self.find(name)
            known = {*sources, *(earlier.sources if earlier else ())} - {name}
            if (record := Record(sorted(known), digest)) != earlier:
                with replacing(self._path(name)) as file:
                    file.write(json.dumps({"name": name, **record._asdict()}).encode())
        if self._log:
            self._log.close()
            Path(self._log.name).unlink(missing_ok=True)
            self._log = None

    def find(self, name: str) -> Record | None:
        with suppress(FileNotFoundError, ValueError):
            data = json.loads(self._path(name).read_bytes())
            return Record(data["sources"], data["digest"])
        return None

    def under_way(self) -> dict[str, list[str]]:
        """The sources of each file that another run's log lists as written.

        Call this before `find`, as a log is replaced by records when its run ends.
        """
        sources: dict[str, list[str]] = {}
        own = self._log and Path(self._log.name)
        for path in (path for path in self._folder.glob("*.log") if path != own):
            names: dict[str, list[str]] = {"read": [], "wrote": []}
            with suppress(FileNotFoundError, ValueError), path.open() as lines:
                for verb, name in map(json.loads, lines):
                    names[verb].append(name)
            sources |= {name: sources.get(name, []) + names["read"] for name in names["wrote"]}
        return sources

    def _path(self, name: str) -> Path:
        """Records have subfolders, so that the logs can be listed quickly."""
        digest = digest_of(json.dumps(name))
        return self._folder / digest[:2] / f"{digest}.json"
