"""One module a tool. The first line of its docstring is the tool's line in ``geopp --help``."""
