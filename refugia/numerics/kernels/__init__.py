"""Inner loops, compiled by Numba once for all models."""
