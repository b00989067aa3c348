"""The tables of ``neighbourhood``."""
