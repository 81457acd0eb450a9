"""Papers as data: their figures, claims and theorems, and the checks that read them."""
