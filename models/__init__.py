"""The catalogue, as files."""
