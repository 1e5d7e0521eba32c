"""Which products there are: each file's fate, identifiers, matching and withdrawals."""
