"""A density that varies: estimating it, allowing for it, and fitting clusters to it."""
