"""The parts of the search that know about forecasting."""
