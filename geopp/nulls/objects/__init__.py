"""Null models for plants with size and shape."""
