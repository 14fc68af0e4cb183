"""Other people's formats, in and out. This package is internal."""
