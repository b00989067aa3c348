"""Circumcircles: the circles through trios of events."""
