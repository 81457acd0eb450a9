"""Tables of counts as people save them, and models fitted to them."""
