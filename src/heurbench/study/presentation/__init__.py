"""The keys of a study that decide how its runs are shown. None of them reruns a solver."""
