"""Styles and browser scripts."""
