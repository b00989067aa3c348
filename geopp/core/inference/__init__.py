"""Monte Carlo simulation, ranks, envelopes and tests, on arrays."""
