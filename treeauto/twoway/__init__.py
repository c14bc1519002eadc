"""Two-way alternating tree automata (2ATA): membership, emptiness, and a one-way form."""
