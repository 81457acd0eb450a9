"""What it takes to serve many people: settings, fair turns, headers, compression and logs."""
