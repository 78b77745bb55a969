"""The savings ants and the ant system of Reimann, Stummer and Doerner (2002)."""
