"""Finite mathematics: lists, quantifiers, recursion and primes (docs/finite.md, proofs/finite.md).

values       lists, and arithmetic that is exact where it can be
definitions  a statement's own names, and what each of them depends on
walk         the value of a syntax tree, whatever kind of value its variables have
evaluator    the walk on numbers: built-in functions, integrals and series
unroll       the forms of this theory as graphs, for trees and derivations
cases        the encoding finite/1, which evaluates a statement at each point of its domain
"""
