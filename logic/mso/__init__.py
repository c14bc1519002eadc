"""Weak monadic second-order logic on ordered trees."""
