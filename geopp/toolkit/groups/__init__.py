"""The ``by`` parameter: a tool run once for each plot or value, with the results put together."""
