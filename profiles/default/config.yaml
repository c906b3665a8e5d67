# The same command must carry on after any kill. sebsf takes its own lock, which cannot outlast its process.
nolock: true
rerun-incomplete: true
# What is out of date follows from the stored points, not from Snakemake's records.
rerun-triggers: mtime
cores: all
keep-going: true
show-failed-logs: true
# The default solver of the scheduling problem takes longer than a small job.
scheduler: greedy
