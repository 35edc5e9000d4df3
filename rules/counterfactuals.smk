SOON = 1  # chains of jobs go first, so that lone ones can fill the cores beside their ends


rule counterfactuals:
    """Stage: the scenarios, with their bands and attributions."""
    input:
        STUDIES.targets("counterfactuals"),
    localrule: True


rule baseline:
    """Solve the baseline of the study or of one variant."""
    input:
        inputs("baseline"),
    output:
        f"{WORK}/baseline/{{name}}.pkl",
    log:
        f"{LOGS}/baseline/{{name}}.log",
    priority: SOON
    resources:
        mem_mb=memory("baseline"),
        runtime=minutes("baseline"),
    shell:
        script("baseline")


rule scenario:
    """Solve one scenario."""
    input:
        inputs("scenario"),
    output:
        f"{WORK}/scenario/{{name}}.pkl",
    log:
        f"{LOGS}/scenario/{{name}}.log",
    priority: SOON
    resources:
        mem_mb=memory("scenario"),
        runtime=minutes("scenario"),
    shell:
        script("scenario")


rule draws:
    """Draw one shard of the estimates, and calibrate again on each draw."""
    input:
        inputs("draws"),
    output:
        f"{WORK}/draws/{{name}}/{{shard}}.shard",
    log:
        f"{LOGS}/draws/{{name}}/{{shard}}.log",
    resources:
        mem_mb=memory("draws"),
        runtime=minutes("draws"),
    shell:
        script("draws", sharded=True)


rule band:
    """Put error bands on one scenario."""
    input:
        inputs("band"),
    output:
        f"{WORK}/band/{{name}}.pkl",
    log:
        f"{LOGS}/band/{{name}}.log",
    priority: SOON
    resources:
        mem_mb=memory("band"),
        runtime=minutes("band"),
    shell:
        script("band")


rule attribution:
    """Solve every combination of an attribution's parts."""
    input:
        inputs("attribution"),
    output:
        f"{WORK}/attribution/{{name}}.pkl",
    log:
        f"{LOGS}/attribution/{{name}}.log",
    priority: SOON
    resources:
        mem_mb=memory("attribution"),
        runtime=minutes("attribution"),
    shell:
        script("attribution")


rule gather_counterfactuals:
    """Write counterfactuals.csv and diagnostics.csv."""
    input:
        inputs("gather_counterfactuals"),
    output:
        counterfactuals=f"{RESULTS}/counterfactuals.csv",
        diagnostics=f"{RESULTS}/diagnostics.csv",
    log:
        f"{LOGS}/gather_counterfactuals.log",
    priority: SOON
    localrule: True
    resources:
        mem_mb=memory("gather_counterfactuals"),
        runtime=minutes("gather_counterfactuals"),
    shell:
        script("gather_counterfactuals", named=False)


rule gather_attributions:
    """Write attribution.csv."""
    input:
        inputs("gather_attributions"),
    output:
        f"{RESULTS}/attribution.csv",
    log:
        f"{LOGS}/gather_attributions.log",
    priority: SOON
    localrule: True
    resources:
        mem_mb=memory("gather_attributions"),
        runtime=minutes("gather_attributions"),
    shell:
        script("gather_attributions", named=False)


rule gather_assumptions:
    """Write assumptions.csv."""
    input:
        inputs("gather_assumptions"),
    output:
        f"{RESULTS}/assumptions.csv",
    log:
        f"{LOGS}/gather_assumptions.log",
    localrule: True
    resources:
        mem_mb=memory("gather_assumptions"),
        runtime=minutes("gather_assumptions"),
    shell:
        script("gather_assumptions", named=False)
