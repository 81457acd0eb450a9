"""Each language's text as the one syntax tree."""
