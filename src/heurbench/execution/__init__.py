"""Does the runs of a job: in which processes, under whose watch, and with what outcome."""
