"""Estimators: numbers from a pattern, with no notion of significance."""
