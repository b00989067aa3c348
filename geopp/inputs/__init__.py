"""The input rules that all doors share: from layers in any CRS to a pattern in a plane."""
