"""The two ways in which what a user gives us can be wrong."""

from pathlib import Path


class InputError(Exception):
    """A file or an argument that cannot be used. Commands print it and exit 2."""

    def __init__(self, cause: str, file: Path | str | None = None, line: int | None = None) -> None:
        self.cause, self.file, self.line = cause, file, line
        place = f"{file}, line {line}: " if file and line else f"{file}: " if file else ""
        super().__init__(place + cause)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.cause, self.file, self.line)


class Infeasible(Exception):
    """A solution that the checker refuses. The message says why."""
