"""Runs a job on several processes or on a Dask cluster, with the output of a serial run."""
