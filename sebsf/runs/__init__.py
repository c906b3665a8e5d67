"""`sebsf run`, and the plugins of Snakemake that show a run and send its jobs to Slurm or HTCondor."""
