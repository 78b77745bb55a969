"""The permutation flow shop."""

from heurbench.problems.flowshop.problem import FlowShop as FlowShop
