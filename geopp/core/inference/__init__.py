"""Monte Carlo simulation, envelopes, tests and verdicts."""
