"""Pictures. They are drawn in floating point, and certify nothing. This package is internal."""
