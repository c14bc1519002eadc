"""A decision problem in the languages of other solvers, as a second opinion."""
