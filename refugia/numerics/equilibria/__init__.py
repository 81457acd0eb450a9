"""States at which nothing changes, and their stability."""
