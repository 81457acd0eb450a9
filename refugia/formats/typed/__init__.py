"""Equations as people type or paste them."""
