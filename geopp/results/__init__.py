"""What a tool finds, in a form that no door owns."""
