"""numba kernels, each the twin of the module of the same name in ``plain``."""
