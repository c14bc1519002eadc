"""Propositional dynamic logic on ordered trees."""
