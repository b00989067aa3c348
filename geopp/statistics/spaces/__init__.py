"""Transects, networks, volumes and time."""
