"""The Python side of the Snakemake workflow: it divides a parameter scan into jobs, and does the work of each job.

A scan is divided into *blocks* of points, and the list of these blocks is its *plan*. One job computes one block, and
writes the results to a Parquet file, which is called a *shard*. The shards are then joined into the scan's tables, from
which its figures are drawn.
"""
