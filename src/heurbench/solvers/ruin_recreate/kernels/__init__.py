"""The compiled inner loops of `ruin_recreate`."""
