"""The fate of plants."""
