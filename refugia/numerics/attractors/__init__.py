"""Where orbits end up: fates, cycles, exponents, basins and outcome maps."""
