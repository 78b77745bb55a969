"""The parallel memetic algorithm for time windows of Błocho and Czech (2013)."""
