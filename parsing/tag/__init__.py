"""Parsing with tree adjoining grammars."""
