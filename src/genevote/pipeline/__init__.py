"""The Snakemake workflow's side of the library: its config, its steps and their files.

The Snakefile imports all but the modules of `steps` on every run, so they import nothing heavy.
"""
