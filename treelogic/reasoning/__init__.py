"""Questions about all trees: satisfiability, validity, comparison and conflicts."""
