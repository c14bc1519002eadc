"""Which labels a set of atoms can tell apart, with a real label for each kind."""
