"""What the Snakemake workflow needs to rerun exactly and survive a crash."""
