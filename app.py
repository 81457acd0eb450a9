"""`python app.py` serves the dashboard, and `gunicorn app:server` hosts it."""

import sys

from refugia.components.application import create_server

from refugia import RefugiaError
from refugia.cli import main

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))

try:
    server = create_server()
except RefugiaError as error:
    print(f"refugia: {error}", file=sys.stderr)
    sys.exit(3)  # to gunicorn, a worker that can't boot, which it must not start again
