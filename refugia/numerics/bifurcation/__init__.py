"""Where the behaviour changes as parameters vary."""
