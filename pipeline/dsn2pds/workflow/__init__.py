"""Planning a build, and running it as Snakemake jobs."""
