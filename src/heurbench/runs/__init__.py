"""What a solver is given: the `Run`, its clock, and the decorator that declares its traits."""
