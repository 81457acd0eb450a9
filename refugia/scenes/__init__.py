"""A scene is all that the page shows: its links, its frames and its axes."""
