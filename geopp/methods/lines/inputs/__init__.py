"""From layers to events on lines."""
