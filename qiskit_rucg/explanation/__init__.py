"""``explain``: a circuit compiled with and without the package, for people to read."""
