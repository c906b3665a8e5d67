"""Store the computed points of a scan on disk, find them again, and join them into tables of results.

Each job writes its points to a Parquet file, called a shard. Shards are filed under a hash (digest) of the solver's
code and of the model, so that a point is reused only while neither has changed.
"""
