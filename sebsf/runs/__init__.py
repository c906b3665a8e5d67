"""What the Snakemake workflow calls: the state of one run, and its jobs."""
