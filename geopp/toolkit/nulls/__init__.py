"""Null models: each draws a pattern like the observed one under a hypothesis."""
