"""The numerical method. Arrays in, arrays out: no files, no pandas, no Snakemake."""

# Raise this whenever a change here alters a list or its null votes: cached lists then recompute.
METHOD_VERSION = 1
