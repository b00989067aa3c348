"""Figures and reports, drawn without pyplot so that any thread may draw them."""
