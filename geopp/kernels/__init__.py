"""The inner loops. Each exists twice, in ``plain`` (NumPy) and ``compiled`` (numba)."""
