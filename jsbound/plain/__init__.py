"""Plain proofs, which a page of code checks."""
