"""Statistics of the types and marks that events carry."""
