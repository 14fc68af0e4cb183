"""The search for statements that can be evaluated: constants, and claims about finitely many whole numbers."""
