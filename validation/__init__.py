"""The scripts behind every figure in the docs. Run them with `make validate`."""
