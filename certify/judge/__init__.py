"""The only maker of the verdicts "proved" and "refuted". It never loads the search. This package is internal."""
