# A module brings no profile. Without these settings, Snakemake restarts for every list.
force-use-threads: true
scheduler: greedy
scheduler-subsample: 32
max-jobs-per-timespan: 100000/1s
