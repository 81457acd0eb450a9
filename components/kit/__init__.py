"""What every panel builds from: widgets, ids and the panel record."""
