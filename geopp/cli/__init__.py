"""The ``geopp`` command."""
