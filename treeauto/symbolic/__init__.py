"""Deterministic automata whose transitions are multi-terminal decision diagrams."""
