"""One module a format. `icdcore.io.readers` picks among them."""
