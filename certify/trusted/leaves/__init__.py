"""The ways to close a leaf, one in each file."""
