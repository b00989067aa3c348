"""The numbers: geometry, kernels, statistics, null models and envelopes, on arrays."""
