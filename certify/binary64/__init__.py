"""The compiled arithmetic: the checker's bounds in outward-rounded binary64, eight boxes at a time.

It is written apart from the Arb code in `certify.trusted`, and follows the same method
(docs/method.md). This package is internal.
"""
