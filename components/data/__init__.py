"""Counts, and fits to them."""
