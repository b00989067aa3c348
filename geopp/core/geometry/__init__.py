"""Regions, patterns and grids of cells."""
