"""Timings of geopp beside its peers. Run them with ``python -m benchmarks``."""
