"""One run of a user's program. One thread follows the program, while another checks solutions."""

import math
import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from heurbench.common.errors import Infeasible, InputError
from heurbench.common.linux.affinity import share_cores_of
from heurbench.common.text import number_row, read_text
from heurbench.execution.observing.probe import Probe
from heurbench.execution.outcome import Outcome, fault, outcome_of
from heurbench.execution.processes import how_it_ended
from heurbench.execution.programs.backlog import Backlog
from heurbench.execution.programs.call import program_call
from heurbench.execution.programs.counters import COLUMNS
from heurbench.execution.programs.output import OutputParser, PrintedSolution
from heurbench.execution.programs.program import Program, ProgramClock
from heurbench.execution.programs.run_folder import note_command
from heurbench.problems.any_solution import are_whole_lists
from heurbench.problems.instance import Instance
from heurbench.problems.solutions import (
    BOUND_LINE,
    ParsedSolution,
    parse_solutions,
    stated_costs,
)
from heurbench.problems.stated_cost import WRONG_COST, fitting_distance, is_explained
from heurbench.runs.clock import SharedClock, Times
from heurbench.runs.run import Run, is_past_a_count
from heurbench.study.cells import Cell

UNREAD = "unread_solutions"
"""The counter of the solutions that were dropped because checking could not keep up."""


class ProgramRun(Run):
    """A run whose solutions are checked some time after they have arrived."""

    clock: ProgramClock

    def __init__(
        self, instance: Instance, seed: int, budget: Mapping[str, Any], shared_clock: SharedClock
    ) -> None:
        super().__init__(instance, seed, budget, ProgramClock(shared_clock))
        self.instance, self._arrived = instance, Times(0, 0)
        self.refused_line: str | None = None
        """Why a `Solution` line was refused. Beside routes or a file, it is only a remark."""
        self.has_lists = False
        """Whether it has given routes or a file."""
        self.supervisor_pid = shared_clock.supervisor_pid
        self._source_of_best: PrintedSolution | Path | None = None

    def offer_bounds(self, lines: str, arrival: Times) -> None:
        """Take the lines `Bound 123`. They mean nothing where one number cannot be a bound."""
        if self._why_no_bound():
            return
        numbers = {float(word): word for word in BOUND_LINE.findall(lines)}
        if (bound := self.order.tighter(*filter(math.isfinite, numbers))) is None:
            return
        self._keep_bound(bound, arrival)
        if self.best_bound == bound:
            digit = int(Decimal(numbers[bound]).as_tuple().exponent)
            self.bound_rounding = 10.0 ** min(digit, 300) / 2 if digit else 0.0

    def offer_file(self, file: Path, arrival: Times, is_whole: bool, has_exited_well: bool) -> None:
        """Take the bounds and the solution in a file, which may hold nothing but bounds."""
        with suppress(InputError):  # `offer` says what is wrong with it
            text = read_text(file)
            self.offer_bounds(text if has_exited_well else text.rpartition("\n")[0], arrival)
            if text.strip() and not BOUND_LINE.sub("", text).strip():
                return
        self.offer(file, arrival, is_whole)

    def offer(self, source: PrintedSolution | Path, arrival: Times, is_whole: bool) -> None:
        """Report a solution that was printed or written. If it is whole, it must be feasible."""
        self._arrived, best = arrival, self.best
        with suppress(Infeasible):
            try:
                if isinstance(source, Path):
                    parsed = parse_solutions(read_text(source), self.instance, source)
                else:
                    parsed = parse_solutions(source.routes, self.instance)
            except (InputError, Infeasible) as error:
                self.refusal = f"its solution cannot be read: {getattr(error, 'cause', error)}"
            else:
                is_plain = self.instance.kind != "custom" or are_whole_lists(parsed[-1].solution)
                for one in parsed[-1:] if is_plain else parsed:
                    self.report(one.solution)
        if self.best is not best:
            self._source_of_best = source
        if isinstance(source, Path) or not source.is_one_line:
            self.has_lists = True
        elif self.refusal:
            self.refused_line, self.refusal = self.refused_line or self.refusal, None
        if not is_whole:
            self.refusal = None

    def wrong_cost(self) -> str | None:
        """A message, if the program gave costs for its best solution and none is the checker's."""
        best, stated = self.best, self._stated_costs()
        if not best or not stated or any(is_explained(self.instance, s, best.cost) for s in stated):
            return None
        message = f"{WRONG_COST} {stated[0]} for a solution that costs {number_row([best.cost])}"
        parsed = ParsedSolution(best.solution, stated[0])
        if fitting := fitting_distance(self.instance, parsed, best.cost):
            message += f", so it seems to use {fitting} distances, and not {self.instance.distance}"
        return message

    def _stated_costs(self) -> list[str]:
        """The costs that stand next to the best solution, the likeliest to be its own first."""
        if not (source := self._source_of_best):
            return []
        if isinstance(source, Path):
            return stated_costs(read_text(source), self.instance)[::-1]
        before, after = (stated_costs(text, self.instance) for text in source.remarks())
        if not after and (source.is_one_line or not source.is_whole):  # its cost was yet to come
            return []
        return after + before[::-1]

    def _arrival(self) -> Times:
        return self._arrived


def run_command(cell: Cell, run: ProgramRun, probe: Probe, folder: Path) -> Outcome:
    """Do one run of a user's program. `folder` is the run's own, and the caller removes it.

    The calling process must adopt orphans and have no other children, since all of its descendants
    are timed and killed as part of the program.
    """
    call = program_call(cell, run.seed, run.instance.distance, folder, run.budget)
    note_command(folder, call.line)
    call.write_files()
    backlog = Backlog(run.deadlines, is_urgent="target" in run.budget)
    parser = OutputParser(backlog.add, run.offer_bounds, run.instance.definition.takes_any_value)
    program = Program(call, cell, probe, parser)
    share_cores_of(run.supervisor_pid)  # the run's cores are for the program, and not for reading
    code = _check_while_following(program, backlog, run)
    files = call.solution_files()
    for file in files:
        # A program that was stopped may have been writing the last of several.
        may_be_cut = bool(code) or (code is None and file == files[-1] and len(files) > 1)
        if not run.refusal:
            run.offer_file(file, program.ended_at, not may_be_cut, has_exited_well=code == 0)
    if not run.has_lists:
        run.refusal = run.refused_line
    if code and not run.refusal:
        return fault("failed", f"the program {how_it_ended(code)}")
    run.spent()
    counted = program.counters.outcome()
    if "status" in counted and not run.refusal:
        return counted
    run.counters |= counted.get("counters", {})
    run.series |= counted.get("series", {})
    if backlog.dropped:
        run.counters[UNREAD] = backlog.dropped
    run.is_late |= is_past_a_count(run.budget, counted)  # its solutions come without counts
    if run.front:  # only its solutions have shown that the problem has several objectives
        run.best_bound = None
    outcome = outcome_of(run)
    if outcome["status"] == "invalid" and not run.refusal:
        outcome["message"] += ". If its line `Bound` means something else, reword that line"
    outcome["iterations"] = counted.get("iterations")
    outcome["evaluations"] = counted.get("evaluations")
    # A total does not tell the count at an improvement.
    for point in (*outcome.get("trace", ()), *outcome.get("snapshots", ())):
        point.update({name: None for name in COLUMNS if name in program.counters.patterns})
    if outcome["status"] == "ok" and (message := run.wrong_cost()):
        outcome["message"] = message
    if call.output and not files and outcome["status"] == "no_solution":
        outcome["message"] += f", and wrote none in {cell.code.output}"
    if run.instance.definition.takes_any_value and outcome["status"] == "no_solution":
        outcome["message"] += ". It can print `Route #k:` lines, or `Solution` and its JSON"
    return outcome


def _check_while_following(program: Program, backlog: Backlog, run: ProgramRun) -> int | None:
    """Returns the program's exit code, if it ended by itself."""
    sys.setswitchinterval(0.0002)  # so that the thread which reads hardly waits for the checker
    with ThreadPoolExecutor(1) as thread:
        following = thread.submit(program.follow, run, run.clock)
        following.add_done_callback(lambda _: backlog.close())
        try:
            for printed in backlog:
                with program.signalling:
                    run.offer(printed, printed.arrival, printed.is_whole)
                if run.refusal:
                    break
        finally:
            program.is_unwanted = True
        return following.result()
