"""Read by `gunicorn app:server`, which also listens on PORT if that is set."""

from refugia.cli.workers import gunicorn_settings

globals().update(gunicorn_settings())
