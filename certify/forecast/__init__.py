"""Forecast aggregation: rules, instances, mixtures, tables, tuning and plots. This package is internal."""
