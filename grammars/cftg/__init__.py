"""Context-free tree grammars, whose nonterminals take trees as arguments."""
