"""Following Snakemake's jobs while they run: handing each step to a worker, and finding out why one failed."""
