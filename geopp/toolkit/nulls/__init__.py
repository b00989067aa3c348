"""Null models as tools use them: chosen by options, checked, and given their words."""
