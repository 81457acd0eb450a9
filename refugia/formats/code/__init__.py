"""Models in programs. They are parsed, and never run."""
