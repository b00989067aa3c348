"""The Python door: a function for each tool, and the result that it returns."""
