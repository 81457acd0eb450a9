"""Read by `gunicorn app:server`."""

# Compiling takes longer than a worker may stay silent, so it happens once, before they fork.
preload_app = True
threads = 8
