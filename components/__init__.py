"""The Dash front end: one module for each panel."""
