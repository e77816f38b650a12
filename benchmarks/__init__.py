"""The product beside its peers. Run with `make bench`."""
