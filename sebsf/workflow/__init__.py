"""What the Snakefile asks of a scan file, and the commands that its rules run."""
