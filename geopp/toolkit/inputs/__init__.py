"""The input rules that all front ends share: from layers in any CRS to a pattern in a plane."""
