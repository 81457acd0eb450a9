"""Sentences about results. The numerics import none of this."""
