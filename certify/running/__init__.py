"""What every job needs around it: a process of its own, options, workers, files and progress. This package is internal."""
