"""Nearest neighbours and neighbour graphs."""
