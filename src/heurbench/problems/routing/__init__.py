"""The TSP, the CVRP, backhauls and time windows."""
