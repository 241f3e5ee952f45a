# Snakemake uses this profile unless --workflow-profile names another.

# A list takes milliseconds, so its job is a thread, and choosing the next job must cost less.
force-use-threads: true
scheduler: greedy
scheduler-subsample: 32
max-jobs-per-timespan: 100000/1s

# Repeating the command is all that a killed run needs. The workflow locks its output folder
# itself, with a lock that ends with the process.
rerun-incomplete: true
nolock: true

# Each rule's params hold the version that matters to it, so new wording in a rule costs no list.
rerun-triggers: [mtime, params, input, software-env]
