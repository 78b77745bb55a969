"""Reads and writes the instance files of flow shops and job shops.

Every such file has a header with the numbers of jobs and machines, and then rows of whole numbers,
between which captions and comments may stand. `ShopFile` parses that much. The layouts are:

- pairs (OR-Library): each job has pairs of a machine and a time. It is a flow shop if every job
  takes the machines in the order 0, 1, 2, ..., and otherwise a job shop.
- Taillard's flow shops: each machine has a row of times.
- Taillard's job shops: a table of times and then one of machines, with a row for each job.
- ParadisEO's flow shops: the header's numbers stand on a line each. Then each job has its index,
  its due date and its times.
"""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_OPERATIONS
from heurbench.common.text import last_line, number_row, numbered_lines, read_text, whole
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.formats.other_problems import unsupported
from heurbench.problems.instance import Recognised
from heurbench.problems.jobshop.problem import JobShop

Word = tuple[int, str]
"""A word with the number of its line."""

MAX_TIME = 10**9
_MAX_WORDS = 6 * MAX_OPERATIONS
"""More than any layout needs, so the rest of a longer line need not be split."""
_ONLY_NUMBERS = re.compile(r"^[^\S\n]*+\d[\d.eE+ \t]*+(#.*)?$", re.M)
_COLLECTION = re.compile(r"^[^\S\n]*+instance[^\S\n]++\S++\s++\+{3}", re.I | re.M)
"""In OR-Library's collections, `instance NAME` and a line of plus signs start each instance."""

_FLOW_SHOP_TITLE = re.compile(r"^[^\S\n]*number\s+of\s+jobs", re.I | re.M)
_LATER_FLOW_SHOP_TITLE = re.compile(r"^[^\S\n]*+number[^\S\n]+of[^\S\n]+jobs,?(?!\S)", re.I | re.M)
_FLOW_SHOP_CAPTION = re.compile(r"#|\+\+|(?!(nan|inf)\b)[^\W\d]", re.I)
"""A comment, or any line that starts with a word."""
_STARTS_WITH_NUMBERS = re.compile(r"(\s*#.*\n)*+\s*\d[\d.eE+ \t]*(\n|$)")
_CSV_ROW = re.compile(r"^[^#\n]*[,;]", re.M)

_JOB_SHOP_TITLE = re.compile(r"^[^\S\n]*+(nb|number) of jobs.*machine seed", re.I | re.M)
_JOB_SHOP_CAPTION = re.compile(r"#|\+\+|[^\W\d](?!\S*+(\s++\d++){3,}+$)")
"""A comment or a line of text. A row of numbers whose first is mistyped is neither."""
_MACHINES = re.compile(r"^[^\S\n]*+machines[^\S\n]*+:?[^\S\n]*+$", re.I | re.M)


class ShopRow(NamedTuple):
    """A line that holds numbers."""

    line: int
    words: list[str]


class ShopFile:
    """The header and the rows of a shop's file. Every method raises InputError with the line."""

    def __init__(self, text: str, path: Path, caption: re.Pattern[str], start: int) -> None:
        """Rows are the lines from `text[start]` on that do not match `caption`."""
        self.text, self.path, self.end = text, path, last_line(text)
        self.refuse_second_instance(islice(_COLLECTION.finditer(text), 1, None))
        self.rows = _rows(text, caption, start)
        self.header = next(self.rows, ShopRow(self.end, []))

    def error(self, cause: str, line: int) -> InputError:
        return InputError(cause, self.path, line)

    def refuse_second_instance(self, later_titles: Iterable[re.Match[str]]) -> None:
        for title in later_titles:
            cause = "a second instance starts here: give each its own file"
            raise self.error(cause, _line_at(self.text, title.start()))

    def size(self, header: list[Word], most_words: int) -> tuple[int, int]:
        """The numbers of jobs and machines. Seeds and bounds may follow them in the header."""
        line = self.header.line
        if not 2 <= len(header) <= most_words:
            raise self.error("expected the numbers of jobs and machines", line)
        jobs, machines = self.numbers(header[:2])
        if jobs < 1 or machines < 1:
            raise self.error("the numbers of jobs and machines must be positive", line)
        if jobs * machines > MAX_OPERATIONS:
            cause = f"{jobs:,} jobs on {machines:,} machines are past the limit"
            raise self.error(f"{cause} of {MAX_OPERATIONS:,} operations", line)
        return jobs, machines

    def numbers(self, words: list[Word], what: str = "a whole number") -> list[int]:
        return [whole(word, self.path, line, what) for line, word in words]

    def times(self, words: list[Word]) -> NDArray[np.int64]:
        times = self.numbers(words, "a whole processing time")
        for (line, word), time in zip(words, times, strict=True):
            if not 0 <= time <= MAX_TIME:
                raise self.error(f"the processing time {word} is not in 0 to {MAX_TIME:,}", line)
        return np.array(times, dtype=np.int64)


def _rows(text: str, caption: re.Pattern[str], start: int) -> Iterator[ShopRow]:
    for line, row in numbered_lines(text[start:], _line_at(text, start)):
        if not caption.match(row):
            yield ShopRow(line, row.partition("#")[0].split(None, _MAX_WORDS))


def _words(rows: Iterable[ShopRow]) -> Iterator[Word]:
    return ((row.line, word) for row in rows for word in row.words)


def _after_prose(text: str) -> int:
    """Where the first line of only numbers after any `instance NAME` starts, or the text's end."""
    heading = _COLLECTION.search(text)
    header = _ONLY_NUMBERS.search(text, heading.end() if heading else 0)
    return header.start() if header else len(text)


def _line_at(text: str, place: int) -> int:
    return text.count("\n", 0, place) + 1


# Flow shops


def recognise_flow_shop(head: str) -> Recognised:
    """Say how sure it is that a file that starts with `head` is a flow shop, if no job shop."""
    if _FLOW_SHOP_TITLE.search(head) or _COLLECTION.search(head):
        return Recognised.BY_KEYWORD
    only_numbers = _STARTS_WITH_NUMBERS.match(head) and not _CSV_ROW.search(head)
    return Recognised.BY_SHAPE if only_numbers else Recognised.NO


def parse_flow_shop(text: str, path: Path, name: str) -> FlowShop:
    """The flow shop in a file's text. Its header and its count of numbers show the layout."""
    start = _after_prose(text) if _COLLECTION.search(text) else 0
    if start == len(text):  # a file cut from a collection may end with the next heading
        start = 0
    file = ShopFile(text, path, _FLOW_SHOP_CAPTION, start)
    header, words = list(_words([file.header])), _words(file.rows)
    has_due_dates = len(header) == 1
    if has_due_dates:
        header += islice(words, 2)
    jobs, machines = file.size(header, 5)
    file.numbers(header)  # the seed and the bounds must be numbers too
    wanted = jobs * (machines + 2 if has_due_dates else machines)
    found = list(islice(words, 2 * wanted + 1))
    if found:
        second_row = header[1][0] if has_due_dates else found[0][0]
        titles = _LATER_FLOW_SHOP_TITLE.finditer(text, start)
        file.refuse_second_instance(t for t in titles if _line_at(text, t.start()) > second_row)
    if len(header) == 2 and len(found) == 2 * wanted:
        return FlowShop(name, _times_in_pairs(file, found, machines))
    widths = set(Counter(line for line, _ in found).values())
    if len(found) != wanted:
        if len(found) < wanted:
            fault, line = f"only {len(found)}: a row is missing or the file is cut short", file.end
        else:
            fault, line = "more", found[wanted][0]
        cause = f"{jobs} jobs on {machines} machines need {wanted} numbers, but there are {fault}"
        if found and not has_due_dates and not widths & {jobs, machines, 2 * machines}:
            cause = f"this is no known format, unless it is a damaged flow shop, whose {cause}"
        raise file.error(cause, line)
    if has_due_dates:
        return _with_due_dates(file, found, machines, name)
    if jobs != machines > 1 and widths == {machines}:
        raise file.error("expected one row a machine, but found one a job", found[0][0])
    times = file.times(found)
    if len(header) == 2 and _could_be_pairs(times, machines):
        notice = (
            f"{path.name} is read as a flow shop with a row of times for each machine. If it holds"
            " pairs of a machine and a time, as it seems to, half of its jobs are missing."
        )
        warnings.warn(notice, stacklevel=2)
    return FlowShop(name, np.ascontiguousarray(times.reshape(machines, jobs).T))


def _times_in_pairs(file: ShopFile, words: list[Word], machines: int) -> NDArray[np.int64]:
    """The times in the layout of pairs, in which every job must take the machines in order."""
    for place, (line, word) in enumerate(words[::2]):
        if whole(word, file.path, line) != place % machines:
            raise file.error(f"expected machine {place % machines}, found {word}", line)
    return file.times(words[1::2]).reshape(-1, machines)


def _with_due_dates(file: ShopFile, words: list[Word], machines: int, name: str) -> FlowShop:
    """Read ParadisEO's layout, whose jobs may come in any order."""
    jobs = len(words) // (machines + 2)
    times, due_dates = np.zeros((jobs, machines), np.int64), np.zeros(jobs, np.int64)
    seen = set()
    for start in range(0, len(words), machines + 2):
        (line, index), (due_line, due), *durations = words[start : start + machines + 2]
        job = whole(index, file.path, line, "a job's index")
        if job in seen or not 0 <= job < jobs:
            fault = "is repeated" if job in seen else f"is not one of 0 to {jobs - 1}"
            raise file.error(f"job {job} {fault}", line)
        seen.add(job)
        due_dates[job] = whole(due, file.path, due_line, "a whole due date")
        times[job] = file.times(durations)
    return FlowShop(name, times, due_dates)


def _could_be_pairs(numbers: NDArray[np.int64], machines: int) -> bool:
    """Whether every second number could be a machine, with each machine once for each job."""
    if machines < 2 or len(numbers) % (2 * machines):
        return False
    return bool((np.sort(numbers[::2].reshape(-1, machines)) == np.arange(machines)).all())


def flow_shop_text(problem: FlowShop) -> str:
    """Write Taillard's layout, or ParadisEO's if there are due dates. The seed is given as 0."""
    if problem.due_dates is None:
        lines = ["number of jobs, number of machines and initial seed :"]
        lines += [number_row([problem.n, problem.m, 0], 11), "processing times :"]
        lines += [number_row(machine, 3) for machine in problem.times.T]
    else:
        lines = [str(problem.n), str(problem.m), "0"]
        for job, times in enumerate(problem.times):
            lines += [str(job), str(problem.due_dates[job]), number_row(times)]
    return "\n".join([*lines, ""])


# Job shops


def is_job_shop(head: str) -> bool:
    """Whether a file that starts with `head` is a job shop, perhaps a damaged one.

    One whose jobs skip machines counts, so that it is refused as such. Otherwise it is not if it
    can be a flow shop: if it has just one number for each operation, or if it is in the layout of
    pairs and every job takes the machines in the order of their numbers.
    """
    with_mistyped = _rows(head, _JOB_SHOP_CAPTION, _after_prose(head))
    numeric = [row for row in with_mistyped if not row.words[0][0].isidentifier()]
    header, *rows = numeric or [ShopRow(0, [])]
    size = _integers(header.words[:2])
    if len(size) < 2 or min(size) < 1 or not rows:
        return False
    jobs, machines = size
    is_titled = _JOB_SHOP_TITLE.search(head) or _machines_line(head) > rows[0].line
    if len(header.words) == 2 and _skipping_job(rows, jobs, machines) is not None:
        return True
    if sum(len(row.words) for row in rows) == jobs * machines:
        return len(header.words) == 6 and bool(is_titled)  # a flow shop's header is shorter
    if len(header.words) > 2:
        return bool(is_titled)
    numbers = [_integers(row.words) for row in rows]
    stream = [number for row in numbers for number in row]
    if all(machine == place % machines for place, machine in enumerate(stream[::2])):
        return False
    if is_titled or max(map(len, numbers)) < 3:
        return bool(is_titled)
    width = 2 * machines
    wrapped = [stream[start : start + width] for start in range(0, len(stream), width)]
    return (
        _are_jobs(numbers, machines)
        or _are_jobs(wrapped, machines)
        or _are_two_tables(rows, jobs, machines)
    )


def read_job_shop(path: Path | str) -> JobShop:
    """Read a file as a job shop, even if it could be a flow shop. Raises InputError."""
    problem = parse_job_shop(read_text(path), Path(path), Path(path).stem)
    problem.make_read_only()
    return problem


def parse_job_shop(text: str, path: Path, name: str) -> JobShop:
    """The job shop in a file's text. Machines that count from 1 there count from 0 here."""
    file = ShopFile(text, path, _JOB_SHOP_CAPTION, _after_prose(text))
    file.refuse_second_instance(islice(_JOB_SHOP_TITLE.finditer(text), 1, None))
    jobs, machines = file.size(list(_words([file.header])), 6)
    rows = list(islice(file.rows, 2 * jobs * machines + 1))
    divide = _machines_line(text)
    if rows and divide > rows[0].line:
        before = [row for row in rows if row.line < divide]
        times = _table(file, before, jobs, machines, "times", divide)
        visits = _table(file, rows[len(before) :], jobs, machines, "machines", file.end)
    elif _are_two_tables(rows, jobs, machines):
        times = _table(file, rows[:jobs], jobs, machines, "times", rows[jobs].line)
        visits = _table(file, rows[jobs:], jobs, machines, "machines", file.end)
    elif _JOB_SHOP_TITLE.search(text):
        cause = "the line `Machines` is missing after the times, or the file is cut short"
        raise file.error(cause, file.end)
    else:
        _refuse_skipping(file, rows, jobs, machines)
        what = "numbers (a machine and a time for each operation)"
        pairs = _table(file, rows, jobs, 2 * machines, what, file.end)
        visits, times = pairs[::2], pairs[1::2]
    return JobShop(name, _machines(file, visits, machines), file.times(times).reshape(-1, machines))


def _table(
    file: ShopFile, rows: list[ShopRow], jobs: int, width: int, what: str, end: int
) -> list[Word]:
    """The words of a table that has `width` of them for each job, and ends at the line `end`.

    A job may be wrapped over several lines, unless most jobs have one line each.
    """
    widths = [len(row.words) for row in rows]
    if 2 * widths.count(width) >= len(rows) or len(rows) == jobs:
        for job, row in enumerate(rows[:jobs]):
            if widths[job] != width:
                cause = f"job {job} needs {width} {what}, but its row has {widths[job]}"
                if row.line == end and widths[job] < width:
                    cause += ": the file may be cut short"
                raise file.error(cause, row.line)
    words = list(islice(_words(rows), jobs * width + 1))
    if len(words) > jobs * width:
        cause = f"the header states {jobs} jobs, but more numbers follow their rows"
        raise file.error(cause, words[-1][0])
    if len(words) < jobs * width:
        cause = f"the header states {jobs} jobs, but only {len(words) // width} have their {width}"
        raise file.error(f"{cause} {what}: a row is missing or the file is cut short", end)
    return words


def _machines(file: ShopFile, words: list[Word], machines: int) -> NDArray[np.int64]:
    """Each job's machines. They count from 1 if the number `machines` is commoner than 0."""
    visits = file.numbers(words, "a machine's number")
    first = int(visits.count(machines) > visits.count(0))
    seen: set[int] = set()
    for place, ((line, _), machine) in enumerate(zip(words, visits, strict=True)):
        job, step = divmod(place, machines)
        if not step:
            seen.clear()
        if not first <= machine < first + machines:
            cause = f"there is no machine {machine}: they are {first} to {first + machines - 1}"
            raise file.error(cause, line)
        if machine in seen:
            cause = f"job {job} visits machine {machine} twice, but must visit each machine once"
            raise file.error(cause, line)
        seen.add(machine)
    return np.array(visits, dtype=np.int64).reshape(-1, machines) - first


def _machines_line(text: str) -> int:
    """The line of the caption that divides Taillard's two tables, or 0 if there is none."""
    caption = _MACHINES.search(text)
    return _line_at(text, caption.start()) if caption else 0


def _integers(words: list[str]) -> list[int]:
    """The words as numbers, with -1 for each that can be no machine's."""

    def integer(word: str) -> int:
        try:
            return whole(word, "", 0)
        except InputError:
            return -1

    return list(map(integer, words))


def _is_route(visits: list[int], machines: int) -> bool:
    """Whether these are all the machines, each once, counted from 0 or from 1."""
    if len(visits) != machines:
        return False
    return sorted(visits) in (list(range(machines)), list(range(1, machines + 1)))


def _are_jobs(rows: list[list[int]], machines: int) -> bool:
    """Whether most rows are jobs in the layout of pairs, and one has an order of its own."""
    routes = [row[::2] for row in rows if _is_route(row[::2], machines)]
    is_most = len(rows) - len(routes) <= 1 + len(rows) // 4
    return is_most and any(route != sorted(route) for route in routes)


def _are_two_tables(rows: list[ShopRow], jobs: int, machines: int) -> bool:
    """Whether these are Taillard's tables, which some copies have without their captions."""
    if len(rows) <= jobs or 2 * sum(len(row.words) == machines for row in rows) <= len(rows):
        return False
    routes = sum(_is_route(_integers(row.words), machines) for row in rows[jobs:])
    return 2 * routes > len(rows) - jobs


def _skipping_job(rows: list[ShopRow], jobs: int, machines: int) -> int | None:
    """The first job that skips a machine, if each row is a job of pairs, and some are longer."""
    widths = [len(row.words) for row in rows]
    if len(rows) != jobs or len(set(widths)) < 2 or any(width % 2 for width in widths):
        return None
    for visits in (_integers(row.words[::2]) for row in rows):
        if len(set(visits)) < len(visits) or not 0 <= min(visits) <= max(visits) <= machines:
            return None
    return next((job for job, width in enumerate(widths) if width < 2 * machines), None)


def _refuse_skipping(file: ShopFile, rows: list[ShopRow], jobs: int, machines: int) -> None:
    """Raise InputError if a job skips machines, which is a problem that we do not have.

    A last row that is short, and lacks its line end, is rather a sign of a file cut short.
    """
    job = _skipping_job(rows, jobs, machines)
    if job is not None and (job < jobs - 1 or file.text.rstrip(" \t").endswith("\n")):
        visits = f"job {job} visits {len(rows[job].words) // 2} of the {machines}"
        cause = unsupported(f"a shop with jobs that skip machines ({visits})")
        raise file.error(cause, rows[job].line)


def job_shop_text(problem: JobShop) -> str:
    """Write the layout of pairs, or Taillard's if the pairs might be read as a flow shop."""
    pairs = np.stack([problem.machines, problem.times], axis=2).reshape(problem.n, -1)
    size = f"{problem.n} {problem.m}"
    if (problem.machines[0] != np.arange(problem.m)).any():
        return "\n".join([size, *(number_row(row, 2) for row in pairs), ""])
    title = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound"
    lines = [title, f"{size} 0 0 0 0", "Times", *(number_row(row, 2) for row in problem.times)]
    return "\n".join(
        [*lines, "Machines", *(number_row(row + 1, 2) for row in problem.machines), ""]
    )
