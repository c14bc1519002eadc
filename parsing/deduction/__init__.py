"""Parsing as deduction: four rule sets on one agenda engine, for teaching."""

from parsing.deduction.systems import ALGORITHMS, recognises
from parsing.deduction.traces import trace_lines

__all__ = ["ALGORITHMS", "recognises", "trace_lines"]
