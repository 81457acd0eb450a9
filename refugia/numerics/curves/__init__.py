"""Thresholds over two parameters: their curves, and the special points on those."""
