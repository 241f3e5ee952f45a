rule all:
    input:
        expand("{k}.done", k=range(config["jobs"])),


rule bare_job:
    output:
        touch("{k}.done"),
    script:
        "bare_job.py"
