"""The search for certificates. Nothing here is trusted: all that it finds goes to the checker.

This package is internal.
"""
