"""The Snakemake workflow's side of the library: its config, its steps and their files.

The Snakefile imports `config`, `folder`, `plan_file` and `step` on every run, so these four
import nothing heavy. `step.run_step` loads the rest when a job needs it.
"""
