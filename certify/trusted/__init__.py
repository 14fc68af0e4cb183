"""All that a sceptic has to read. It imports python-flint and the standard library, nothing else.

Start with check.py, which alone makes a `Theorem`. docs/trust.md gives an order for the rest, and says how
much of it each kind of verdict needs. This package is internal: its names may change between releases.
"""

__version__ = "2.0.0"
