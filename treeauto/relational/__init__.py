"""Nondeterministic automata whose states are Boolean assignments, and sets of them BDDs."""
