"""From text to expressions, and on to derivatives, typesetting and machine code."""
