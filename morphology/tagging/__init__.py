"""Part-of-speech taggers: hidden Markov models, and Brill's rules."""
