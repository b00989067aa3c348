"""The version of geopp."""

__version__ = "0.3.0"
