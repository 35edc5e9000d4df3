"""What the Snakefile asks of Python: the studies in its config, as inputs and parameters."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from entrepot._files import CONFIG
from entrepot._strict import require_known
from entrepot.errors import StudyError
from entrepot.study.project import Project
from entrepot.study.yaml_file import read_yaml
from entrepot.workflow.job import Job
from entrepot.workflow.plan import Plan
from entrepot.workflow.sources import source_jobs

CONFIG_KEYS = ("study", "out", "data_mirror", "tables")


def default_config() -> dict[str, Any]:
    return read_yaml(CONFIG / "config.yaml")


class Studies:
    def __init__(self, config: Mapping[str, Any]) -> None:
        try:
            require_known(config, CONFIG_KEYS, "config key")
        except ValueError as error:
            raise StudyError(str(error)) from None
        config = default_config() | dict(config)  # a module is given only the keys that it sets
        self.mirror = str(config["data_mirror"] or "")
        self.out = Path(str(config["out"]))
        self.supplied = Path(str(config["tables"])).absolute() if config.get("tables") else None
        self.plans: dict[str, Plan] = {}
        for name in study_names(config["study"]):
            project = Project.open(name, self.out, self.supplied)
            other = self.plans.setdefault(project.study.name, Plan(project)).project
            if other.file != project.file:
                raise StudyError(
                    f"{other.file} and {project.file} are both named '{project.study.name}', "
                    "and would write into one folder. Rename one."
                )
        self.sources = {(job.rule, job.name): job for job in source_jobs(self.out)}

    def targets(self, stage: str) -> list[str]:
        return [str(path) for plan in self.plans.values() for path in plan.targets[stage]]

    def job(self, rule: str, wildcards: Any) -> Job:
        name = wildcards.get("name", "_")
        if (study := wildcards.get("study")) is None:
            return self.sources[rule, name]
        return self.plans[study].jobs[rule, name]

    def file(self, wildcards: Any) -> str:
        return str(self.plans[wildcards.study].project.file)


def study_names(given: Any) -> list[str]:
    """A list, or names with commas between them. A file's path may itself hold a comma."""
    if isinstance(given, list | tuple):
        return [str(name) for name in given]
    if Path(str(given)).is_file():
        return [str(given)]
    return [name.strip() for name in str(given).split(",") if name.strip()]
