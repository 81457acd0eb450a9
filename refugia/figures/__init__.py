"""Typed marks for each result, and their one conversion to Plotly."""
