"""Tregex patterns, compiled to PDL."""
