"""The TSP, the CVRP, backhauls and time windows."""

from heurbench.problems.routing.problem import RoutingProblem as RoutingProblem
