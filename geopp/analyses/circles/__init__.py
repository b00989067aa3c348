"""The findings of a circumcircle analysis: its test, tables, layers and words."""
