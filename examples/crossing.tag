# a^n b^m c^n d^m. The pairs of a and c go in first, and those of b and d inside them.
empty: (S ε)
ac: (S@NA a (S S* c))
bd: (S@NA b (S@SA<bd> S* d))
