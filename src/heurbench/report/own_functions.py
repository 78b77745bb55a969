"""Calls the function of a user's own table or figure, and notes the files that it rests on.

Such a function may rest on anything. So it is called whenever its step runs, and the step is due
again when a file changes that the function imported or read.
"""

import sys
import traceback
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heurbench.common.errors import InputError
from heurbench.common.mistakes import unknown
from heurbench.fingerprints.importing import Importer
from heurbench.fingerprints.sources import PACKAGE, is_library, library_folders, scan, shown
from heurbench.report.files import FunctionsState
from heurbench.report.freshness import Stamps, files_read, stamps
from heurbench.study.presentation.choices import OutputChoice

if TYPE_CHECKING:
    import pandas as pd

    from heurbench.analysis.view import View


class WrongResult(Exception):
    """The function ran, but gave no table or figure. The message follows its name."""


class OwnFunctions:
    """The user's functions of one step. One that fails leaves a line in `errors`."""

    def __init__(self, study_folder: str, results_folder: Path) -> None:
        self._folder, self._results = Path(study_folder), results_folder.absolute()
        self.errors: dict[str, str] = {}
        """By the name of the table or figure."""
        self.files: Stamps = {}

    @property
    def state(self) -> FunctionsState:
        return FunctionsState(errors=list(self.errors.values()), files=list(self.files))

    @contextmanager
    def guarding(self, choice: OutputChoice) -> Iterator[None]:
        """Take any error in making an entry's output as its function's, and go on after the block.

        The block may import the user's modules, which are forgotten afterwards.
        """
        assert choice.function
        file = (self._folder / choice.function.file).resolve()
        self.files = stamps([file, *imported_by(file, self._folder)]) | self.files
        with Importer().active():
            try:
                yield
            except (Exception, SystemExit) as error:
                cause = self._described(error, choice.function.name, file)
                self.errors[choice.name] = f"The {choice.WORD} {choice.name} was not made: {cause}"
                if isinstance(error, ImportError):  # it is due again once that module is there
                    beside = file.with_name(f"{error.name}.py")
                    self.files |= stamps([beside, *library_folders()])

    def call(self, choice: OutputChoice, *arguments: Any) -> Any:
        """Call an entry's function in the study's folder, inside `guarding`."""
        assert choice.function
        file, name = (self._folder / choice.function.file).resolve(), choice.function.name
        with (
            files_read(self._results, self.files),
            chdir(self._folder),
            redirect_stdout(sys.stderr),
        ):
            names = vars(Importer().load(file, self._folder))
            if not callable(names.get(name)):
                others = (key for key, value in names.items() if callable(value))
                raise InputError(unknown("function", name, others), choice.function.file)
            return names[name](*arguments)

    def _described(self, error: BaseException, name: str, file: Path) -> str:
        if isinstance(error, WrongResult):
            return f"{name} {error} ({shown(file, self._folder)})"
        frames = traceback.extract_tb(error.__traceback__)
        places = [(one.filename, one.lineno) for one in frames if _is_the_users(one.filename)]
        said = " ".join(str(error).split())[:500]
        if isinstance(error, SyntaxError) and _is_the_users(error.filename or ""):
            said, places = error.msg, [(str(error.filename), error.lineno)]
        elif isinstance(error, InputError) and not places:
            return said
        where = (
            f"{shown(places[-1][0], self._folder)}, line {places[-1][1]}" if places else file.name
        )
        return f"{name} raised {type(error).__name__}: {said} ({where})"


def _is_the_users(name: str) -> bool:
    path = Path(name).resolve()
    return Path(name).is_absolute() and not is_library(path) and not path.is_relative_to(PACKAGE)


def imported_by(file: Path, folder: Path) -> list[Path]:
    """The user's files that a function's file imports, however indirectly."""
    with suppress(OSError):
        found = scan(file, [file.parent, folder], {"heurbench"}).files
        return [path for path in found if not path.is_relative_to(PACKAGE)]
    return []


def runs_of(view: "View") -> "pd.DataFrame":
    """A view's runs as `load_runs` gives them, with `rpd` and the features of their instances."""
    from heurbench.analysis.features import feature_table

    results, rows = view.results, view.runs.index.to_numpy()
    stored = results.file.read()
    stored = stored.take(rows) if len(rows) < len(stored) else stored
    runs: pd.DataFrame = stored.to_pandas(maps_as_pydicts="strict")
    runs["rpd"] = view.runs["rpd"].to_numpy()
    for name, values in feature_table(results).items():
        column = str(name)
        while column in runs:
            column = f"instance_{column}"
        is_whole = values.notna().all() and (values % 1 == 0).all() and values.abs().max() < 2**53
        runs[column] = values[runs["instance"]].to_numpy(int if is_whole else float)
    return runs
