"""Each job beside its peer, in one run. `make bench` runs all; `make bench ONLY=query` one."""
