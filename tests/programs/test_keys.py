"""`files`, `output` and `counters`, as far as no program has to run."""

import shlex

import pytest

from heurbench.common.errors import InputError
from heurbench.execution.programs.call import program_call
from heurbench.execution.programs.counters import CounterReader
from tests.programs.studies import cells_of, write_study

COMMAND = "command: cat {scratch}/a"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("files: {../a: x}", "inside the scratch folder"),
        ("files: {b/../../a: x}", "inside the scratch folder"),
        ("files: {/a: x}", "inside the scratch folder"),
        ("files: {.: x}", "inside the scratch folder"),
        ("files: {'{seed}': x}", "plain name"),
        ("files: {a: x, a/b: y}", "takes the place of a"),
        ("files: {a: '{sed}'}", "did you mean 'seed'"),
        ("files: [a]", "keys with values"),
        ("output: best.sol", "inside the scratch folder"),
        ("output: '{scratch}/../*'", "inside the scratch folder"),
        ("output: '{scratch}/{instance}.sol'", "unknown placeholder 'instance'"),
        ("counters: {k: 'Trials = (\\d+'}", "no regular expression: missing )"),
        ("counters: {k: 'Trials = \\d+'}", "parentheses around the number"),
        ("build: ' '", "must be a command"),
    ],
)
def test_a_mistake_is_refused_with_its_line(project, line, cause):
    write_study(project, "mine:", f"  {COMMAND}", f"  {line}")
    with pytest.raises(InputError) as refusal:
        cells_of(project)
    assert cause in refusal.value.cause and refusal.value.line == 8


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("solver: neh, output: x", "`output` is for a `command`"),
        ("command: cat a, files: {a: x}", "does not tell the program"),
        ("command: cat a, output: '{scratch}/a'", "tells the program of {scratch}"),
        ("command: 'cat {scratch}', output: '{scratch}/{k}', params: {k: 1}", "placeholder 'k'"),
        ("command: 'cat {scratch}', files: {a: '{stall}'}", "which this budget lacks"),
        ("command: 'cat {scratch}', files: {a: x}, params: {scratch: 1}", "another name"),
    ],
)
def test_keys_that_do_not_go_together(project, keys, cause):
    write_study(project, f"mine: {{{keys}}}")
    with pytest.raises(InputError) as refusal:
        cells_of(project)
    assert cause in refusal.value.cause


def test_each_key_but_the_build_is_fingerprinted_when_set(project):
    lines = ["files: {}", "build: make", "files: {a: x}", "files: {a: y}", "files: {b: x}"]
    lines += ["output: '{scratch}/a'", "counters: {a: (1)}", "counters: {b: (1)}"]
    write_study(
        project, *(f"a{i}: {{command: 'cat {{scratch}}', {x}}}" for i, x in enumerate(lines))
    )
    plain, with_build, *others = cells_of(project)
    assert plain.setting.keys() == {"params", "data", "limits", "processes", "rating"}
    assert plain.key == with_build.key
    assert len({cell.key for cell in (plain, *others)}) == 7


def test_a_call_has_the_values_that_only_its_files_name(project, tmp_path):
    write_study(
        project,
        "mine:",
        "  command: cat {scratch}/in/a {text}",
        "  files: {in/a: '{k} {iterations} {{{seed}}} {text}', start.sol: 'Route 1: 1 2 3'}",
        "  output: '{scratch}/{text}*.sol'",
        '  params: {k: 2.0, text: "[it\'s] $x"}',
        "  env: {A: b c}",
        "  budgets: {b: {iterations: 2*n}}",
    )
    call = program_call(cells_of(project)[0], 7, "exact", tmp_path)
    call.write_files()
    assert (call.scratch / "in/a").read_text() == "2 6 {7} [it's] $x"
    assert shlex.split(call.line) == [
        "env",
        "A=b c",
        call.words[0],
        f"{call.scratch}/in/a",
        "[it's] $x",
    ]
    for name in ("[it's] $x1.sol", "i $x1.sol"):
        (call.scratch / name).write_text("1 2 3")
    assert [path.name for path in call.solution_files()] == ["[it's] $x1.sol"]
    assert call.scratch / "start.sol" not in call._replace(output="*.sol").solution_files()


@pytest.mark.parametrize(
    ("command", "script", "threads"),
    [
        ("sh a.sh", "# submit it with srun -n 1\n./solver -n 2", 8),
        ("sh a.sh {processes}", 'mpirun \\\n -np "$1" ./solver -n 2', 1),
        ("env mpiexec -n {processes} ./solver", "", 1),
        ("env /opt/bin/mpiexec.hydra -n 2 ./hybrid", "", 4),
        ("env srun ./solver", "", 1),
    ],
)
def test_a_programs_ranks_divide_its_threads(project, tmp_path, command, script, threads):
    project.write("a.sh", script)
    write_study(project, f"mine: {{command: '{command}', processes: 8}}")
    call = program_call(cells_of(project)[0], 7, "exact", tmp_path)
    assert dict(call.env).get("OMP_NUM_THREADS", "1") == str(threads)


def test_a_parameter_may_still_be_called_scratch(project, tmp_path):
    write_study(project, "mine: {command: 'cat {scratch}', params: {scratch: 5}}")
    assert program_call(cells_of(project)[0], 7, "exact", tmp_path).words[1:] == ["5"]


def counted(text, size=1000, has_exited_well=True):
    reader = CounterReader([("iterations", r"it\s+(\S+)"), ("gap", r"^gap (\S+)$")])
    for start in range(0, len(text), size):
        reader.feed(1, text[start : start + size])
    reader.finish(has_exited_well)
    return reader.outcome()


@pytest.mark.parametrize("size", [1, 3, 1000])
def test_a_counter_is_its_last_match_however_the_output_arrives(size):
    text = b"it 1\ngap 9\n\xff it 20 it 3e2\rgap -0.5\r\nno gap 4\nit\n5\n"
    assert counted(text, size) == {
        "series": {},
        "iterations": 300,
        "evaluations": None,
        "counters": {"gap": -0.5},
    }


def test_a_number_that_a_signal_may_have_cut_short_is_not_taken():
    assert counted(b"it 1200\nit 13", has_exited_well=False)["iterations"] == 1200
    assert counted(b"it 1200\nit 1300")["iterations"] == 1300


@pytest.mark.parametrize("text", [b"it 1,200", b"it 1.5", b"it -1", b"it 1e30", b"gap nan"])
def test_a_counter_that_is_no_number_fails_the_run(text):
    outcome = counted(text)
    assert outcome["status"] == "failed" and text.split()[1].decode() in outcome["message"]


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_a_series_is_all_its_matches_however_the_output_arrives(size):
    reader = CounterReader([], [("weight", r"w=(\S+)"), ("absent", "x=(.)")])
    data = b"w=0.5 w=1e-2\nnothing\n\x1b[1mw=\x1b[m3\r\nw=12"
    for start in range(0, len(data), size):
        reader.feed(1, data[start : start + size])
    reader.finish(has_exited_well=False)
    assert reader.outcome()["series"] == {"weight": [0.5, 0.01, 3]}
    reader.feed(2, b"w=high\n")
    assert "the series weight matched 'high'" in reader.outcome()["message"]
