"""The version of geopp."""

__version__ = "0.2.0"
