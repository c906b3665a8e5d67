"""The command `sebsf run`, and the Snakemake plugins that show its progress and send its jobs to Slurm or HTCondor."""
