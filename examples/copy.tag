# The copy language: ww, for each string w of a and b. No CFG has it.
empty: (S ε)
beta_a: (S@NA a (S S* a))
beta_b: (S@NA b (S S* b))
