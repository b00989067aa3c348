"""The version of geopp."""

__version__ = "0.1.0"
