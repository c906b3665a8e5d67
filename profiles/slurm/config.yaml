# Copy this folder to add your cluster's account and partition, or give them on the command line:
#   --default-resources slurm_account=mine slurm_partition=short runtime=60
# This is Snakemake's Slurm plugin with a few mends. It takes all the options --slurm-….
executor: sebsf-slurm
jobs: 200
# A retry carries on from the job's saved points.
retries: 3
latency-wait: 60
local-cores: 1
