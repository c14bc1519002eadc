"""The most probable string of a weighted grammar, and the reduction from SAT that makes it hard."""
