# The same command must carry on after any kill. sebsf takes its own lock, which cannot outlast its process.
nolock: true
# A file of sebsf's is either whole or absent. So Snakemake need not remove the shard of a job whose end it has missed.
keep-incomplete: true
ignore-incomplete: true
# With this, no executor waits for a job of a run that was killed.
rerun-incomplete: true
cores: all
keep-going: true
show-failed-logs: true
# The default solver of the scheduling problem takes longer than a small job.
scheduler: greedy
