# What happens around a run: see `entrepot.workflow.records`.

import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from entrepot.workflow import records

PROJECTS = [plan.project for plan in STUDIES.plans.values()]

# Snakemake has not yet applied its arguments when it reads the rules.
if not {"--forceall", "-F"} & set(sys.argv):
    for project in PROJECTS:
        if not records.in_step(project.results, Path.cwd()):
            raise WorkflowError(
                f"{project.results} was made with another .snakemake folder, so nothing shows "
                "what has changed since. Add --forceall once, or use `entrepot run`."
            )


onstart:
    for project in PROJECTS:
        records.begin(project, Path.cwd())


onerror:
    # The summaries that this run was to replace, and did not reach
    due = {Path(file) for job in workflow.dag.needrun_jobs() for file in job.output}
    for project in PROJECTS:
        places = (project.results, project.results / "grids")
        records.set_aside(p for p in due if p.parent in places and p not in project.generated)


onsuccess:
    from entrepot.reporting.index import write_index

    write_index(STUDIES.out)
