"""What a certificate can claim about formulas, and the obligations that follow."""
