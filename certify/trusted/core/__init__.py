"""Formulas as graphs, their enclosures on a box, and the trees that cut a box into leaves."""
