"""Small files of each format, and ways to load a text."""

import warnings

import pytest

from heurbench.common.errors import InputError
from heurbench.problems.instance import Options
from heurbench.problems.load import load_instance

VRP = """NAME : five
COMMENT : made by Müller
TYPE : CVRP
DIMENSION : 5
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
4 -5 12
5 0 -7.5
DEMAND_SECTION
1 0
2 4
3 5
4 6
5 3
DEPOT_SECTION
1
-1
EOF
"""
SOLOMON = """four

VEHICLE
NUMBER     CAPACITY
  3         10

CUSTOMER
CUST NO.   XCOORD.   YCOORD.    DEMAND   READY TIME   DUE DATE   SERVICE TIME

    0       0       0       0       0     100       0
    1       3       4       4      10      20      12
    2       6       8       5       0      27      12
    3    -5.5    12.5       6       0      50      12
"""
CSV = """id,name,x,y,demand
0,Depot,0,0,0
1,Café,3,4,4
2,Mill,6,8,5
3,Farm,-5,12,6
4,Quay,0,-7.5,3
"""
MATRIX = """NAME: four
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: UPPER_ROW
EDGE_WEIGHT_SECTION
1 2 4
8 16
32
EOF
"""
TAILLARD = """number of jobs, number of machines, initial seed, upper bound and lower bound :
 3 2 12345 11 10
processing times :
 3 1 4
 2 5 1
"""
DUE_DATES = "3\n2\n12345\n0\n4\n3 2\n1\n20\n1 5\n2\n8\n4 1\n"
ALL = {
    "vrp": VRP,
    "solomon": SOLOMON,
    "csv": CSV,
    "matrix": MATRIX,
    "taillard": TAILLARD,
    "due": DUE_DATES,
}


def load(folder, content, **options):
    path = folder / "sample.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return load_instance(path, Options(**options))


def refusal(folder, content, **options):
    with pytest.raises(InputError) as caught:
        load(folder, content, **options)
    assert caught.value.file == folder / "sample.txt"
    return caught.value


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)
