"""Models as text: model files, XPPAUT files, and what people type."""
