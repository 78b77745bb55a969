"""The largest input that is read. Past these, a file is refused before it can fill the memory."""

MAX_FILE_BYTES = 50_000_000
MAX_ARRAY_BYTES = 1_000_000_000
"""The size of all the arrays in a `.npz` file, once they are unpacked."""
MAX_LINES = 5_000_000
MAX_NODES = 200_000
MAX_MATRIX_NODES = 4_000
"""The most nodes of an instance whose file lists its distances."""
MAX_OPERATIONS = 1_000_000
"""The largest product of a flow shop's numbers of jobs and machines."""
MAX_NUMBER = 1e12
"""Below it, sums of whole numbers along a route stay exact in double precision."""
