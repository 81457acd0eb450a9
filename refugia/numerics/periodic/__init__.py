"""Periodic orbits as boundary-value problems: mesh, equations, Newton's method, multipliers."""
