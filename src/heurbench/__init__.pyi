"""The public API for editors and type checkers, which cannot follow its lazy imports."""

from heurbench.analysis.load import load_runs as load_runs
from heurbench.common.errors import Infeasible as Infeasible
from heurbench.common.errors import InputError as InputError
from heurbench.pipeline.from_python import run_study as run_study
from heurbench.pipeline.from_python import solve as solve
from heurbench.pipeline.scoring.scorer import Scorer as Scorer
from heurbench.problems.flowshop.problem import FlowShop as FlowShop
from heurbench.problems.formats.arrays import from_arrays as from_arrays
from heurbench.problems.formats.shops import read_job_shop as read_job_shop
from heurbench.problems.formats.vrplib import read_vrplib as read_vrplib
from heurbench.problems.generate import generate_mixed_fleet as generate_mixed_fleet
from heurbench.problems.generate import generate_multi_depot as generate_multi_depot
from heurbench.problems.generate import (
    generate_pickup_delivery as generate_pickup_delivery,
)
from heurbench.problems.jobshop.check import check_schedule as check_schedule
from heurbench.problems.jobshop.problem import JobShop as JobShop
from heurbench.problems.load import load_instance as load_instance
from heurbench.problems.routing.check import check_routes as check_routes
from heurbench.problems.routing.hfvrp import MixedFleetProblem as MixedFleetProblem
from heurbench.problems.routing.hfvrp import check_mixed_fleet as check_mixed_fleet
from heurbench.problems.routing.hfvrp import read_mixed_fleet as read_mixed_fleet
from heurbench.problems.routing.mdvrptw import MultiDepotProblem as MultiDepotProblem
from heurbench.problems.routing.mdvrptw import check_multi_depot as check_multi_depot
from heurbench.problems.routing.mdvrptw import read_multi_depot as read_multi_depot
from heurbench.problems.routing.pdptw import PickupDeliveryProblem as PickupDeliveryProblem
from heurbench.problems.routing.pdptw import check_pickup_delivery as check_pickup_delivery
from heurbench.problems.routing.pdptw import read_pickup_delivery as read_pickup_delivery
from heurbench.problems.routing.problem import RoutingProblem as RoutingProblem
from heurbench.runs.built_in import built_in as built_in
from heurbench.runs.run import Run as Run
from heurbench.runs.traits import solver as solver

__version__: str
