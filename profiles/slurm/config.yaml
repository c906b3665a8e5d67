# Copy this folder to add your cluster's account and partition, or give them on the command line:
#   --default-resources slurm_account=mine slurm_partition=short
executor: slurm
jobs: 200
# Jobs of about ten minutes, in place of half a minute.
config: [on_cluster=True]
# A retry carries on from the job's stored points, with more time and memory.
retries: 3
latency-wait: 60
local-cores: 1
# Without accounting, the default of sacct waits for ever.
slurm-status-command: squeue
