"""The analysis that a paper does by hand: equilibria, conditions and thresholds as formulas."""
