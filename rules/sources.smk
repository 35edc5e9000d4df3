FETCH = f"{PYTHON}/fetch.py {{wildcards.name:q}} --output={{output:q}} --log={{log:q}}"
FETCH += ' --mirror="$ENTREPOT_MIRROR"'
CONVERT = f"{PYTHON}/convert.py {{wildcards.name:q}} --output={{output.table:q}} --log={{log:q}}"
CONVERT += " --digest={params.digest} -- {input.raw:q}"


rule fetch:
    """Take one public file from the mirror or its URL, and check its hash."""
    output:
        f"{SHARED}/raw/{{name}}",
    log:
        f"{SHARED}/logs/fetch/{{name}}.log",
    localrule: True
    params:
        sha256=lambda wildcards: STUDIES.job("fetch", wildcards).settings[0],
    shell:
        FETCH


rule convert:
    """Convert one public data set to a tidy table, which all studies share."""
    input:
        raw=lambda wildcards: [ancient(str(p)) for p in STUDIES.job("convert", wildcards).upstream],
    output:
        multiext(f"{SHARED}/{{name,[^/]+}}", table=".parquet", stamp=".stamp"),
    log:
        f"{SHARED}/logs/convert/{{name}}.log",
    cache: "omit-software"
    resources:
        mem_mb=memory("convert"),
        runtime=minutes("convert"),
    params:
        digest=lambda wildcards: STUDIES.job("convert", wildcards).digest,
    shell:
        CONVERT
