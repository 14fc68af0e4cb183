"""The general kinds of statement, one in each file."""
