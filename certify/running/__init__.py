"""What every job needs around it: options, workers, files and progress. This package is internal."""
