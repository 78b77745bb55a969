"""The columns of `runs.parquet`. A stored row has the `RESULTS`, and a study adds the `LABELS`."""

import pyarrow as pa

TRACE = pa.struct(
    [
        ("cost", pa.float64()),
        ("vehicles", pa.int64()),
        ("cpu_seconds", pa.float64()),
        ("wall_seconds", pa.float64()),
        ("evaluations", pa.int64()),
        ("iterations", pa.int64()),
    ]
)

SNAPSHOT = pa.struct(
    [
        ("front", pa.list_(pa.list_(pa.float64()))),
        ("cpu_seconds", pa.float64()),
        ("wall_seconds", pa.float64()),
        ("evaluations", pa.int64()),
        ("iterations", pa.int64()),
    ]
)

LABELS = [
    ("algorithm", pa.string()),
    ("solver", pa.string()),
    ("params", pa.string()),  # JSON, with defaults filled in
    ("instance", pa.string()),
    ("budget", pa.string()),
    ("seed", pa.int64()),
    ("processes", pa.int64()),
    ("limits", pa.string()),  # JSON: the budget as resolved for this instance
]

RESULTS = [
    ("status", pa.string()),
    ("cost", pa.float64()),  # null unless the status is ok, and with several objectives
    ("vehicles", pa.int64()),
    ("solution", pa.list_(pa.list_(pa.int64()))),
    ("front", pa.list_(pa.list_(pa.float64()))),
    ("evaluations", pa.int64()),
    ("iterations", pa.int64()),
    ("cpu_seconds", pa.float64()),  # of all processes together, like evaluations
    ("wall_seconds", pa.float64()),
    ("stop_reason", pa.string()),  # a budget's key, or "finished" if the solver returned before
    ("trace", pa.list_(TRACE)),
    ("counters", pa.map_(pa.string(), pa.float64())),
    ("series", pa.map_(pa.string(), pa.list_(pa.float64()))),
    ("message", pa.string()),  # why the status is not ok
    ("log", pa.string()),  # the end of what a faulty run printed
    ("started", pa.timestamp("us", tz="UTC")),
    ("fingerprint", pa.string()),
    # JSON: heurbench, commit, python, libraries {name: version}, cpu, cores, memory, system,
    # distribution, packages {name: version} that it used, compilers {name: [flags]} of its build,
    # project_commit, and `kept` (true) if `heurbench keep` accepted the run after an edit
    ("provenance", pa.string()),
    ("late", pa.bool_()),  # whether an improvement missed a limit and its grace
    ("command", pa.string()),  # the command line of a program's faulty run, quoted for a shell
    ("read_budget", pa.bool_()),  # whether the solver asked for its limits; null if not known
    ("speed", pa.float64()),  # the probe's rating of its cores; null without a time limit or target
    ("waited_seconds", pa.float64()),  # for a core, as a mean over its cores; null if not known
    ("bound", pa.float64()),  # the tightest that the solver stated; null if it stated none
    ("solution_json", pa.string()),  # in place of `solution`, if that cannot hold it
    ("snapshots", pa.list_(SNAPSHOT)),  # with several objectives, some of the run's earlier fronts
]

RUNS = pa.schema(LABELS + RESULTS)

TUNING_LABELS = [
    ("round", pa.int64()),  # from 1
    ("race", pa.bool_()),
    ("score", pa.float64()),  # what the model was told; null in a race, and for a faulty run
]
"""The further columns of the file with a tuning's runs."""
