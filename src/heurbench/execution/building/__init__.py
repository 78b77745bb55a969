"""Runs an algorithm's `build`, and knows from what it read when it is due again.

Reading a study never builds: a missing program, or a function that cannot be imported, is marked
`unbuilt`, and the plan counts its runs as waiting. An invocation that runs jobs does the due builds
in its main process, and then reads the study again (`pipeline/builds.py`). A build is no Snakemake
job, as the plan needs the program's digest. Runs depend on what a build makes and not on its
sources, so a build that gives the same program or model costs no run.

Every plan asks whether a build is due. The modules that answer (`record`, `due`, `wildcards` and
`by_hand`) import none of those that run it (`making`, `observed`, `leftovers`, `compilers`
and `remembering`).
"""
