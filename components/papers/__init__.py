"""The papers, their theorems and their comparisons."""
