"""The files that carry a run from one stage to the next, each with a format version."""

# Here, since the Snakefile needs it on every run and must not pay for h5py.
LIST_FORMAT = 1
WORK_NAME = ".genevote"  # the hidden folder that holds most of them
