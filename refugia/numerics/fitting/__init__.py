"""Estimate parameters from counts."""
