"""The views along one parameter and over two."""
