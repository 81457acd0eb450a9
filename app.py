"""`python app.py` serves the dashboard, and `gunicorn app:server` hosts it."""

import sys

from refugia.components.application import create_server

from refugia.cli import main

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))

server = create_server()
