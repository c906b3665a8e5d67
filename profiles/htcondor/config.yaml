# Copy this folder to add what your site needs, or give it on the command line:
#   --default-resources classad_AccountingGroup=group_mine runtime=60
# Add `--shared-fs-usage none` if the nodes do not see your working directory.
# This is Snakemake's HTCondor plugin with a few mends. It takes all the options --htcondor-….
executor: sebsf-htcondor
jobs: 200
retries: 3
latency-wait: 60
local-cores: 1
