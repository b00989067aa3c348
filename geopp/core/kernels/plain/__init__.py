"""NumPy kernels, which run wherever numba may not, QGIS above all."""
