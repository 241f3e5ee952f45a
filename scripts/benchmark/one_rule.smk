rule only:
    output:
        touch("done"),
    shell:
        "true"
