"""The evolutionary algorithm with repeated mutations of Puljić (2012)."""
