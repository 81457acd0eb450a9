"""Advance a state through time."""
