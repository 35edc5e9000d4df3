"""One job: what it reads, and a digest that changes exactly when it must run again."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from entrepot._files import WORKFLOW, sha256
from entrepot._strict import fields_of
from entrepot.workflow.code import code_digest

file_hash = cache(sha256)


@dataclass
class Job:
    rule: str  # also the name of its script
    name: str
    output: Path  # the first, where the rule has several
    settings: list[Any] = field(default_factory=list)  # the parts of the study that it uses
    upstream: list[Path] = field(default_factory=list)  # outputs of other jobs
    files: list[Path] = field(default_factory=list)  # that no job writes; compared by content
    code: list[str] = field(default_factory=list)  # what it imports by name
    shards: list[Path] = field(default_factory=list)  # it runs as one job for each of these outputs

    @property
    def outputs(self) -> list[Path]:
        return self.shards or [self.output]

    @cached_property
    def digest(self) -> str:
        script = WORKFLOW / "scripts" / f"{self.rule}.py"
        files = [file_hash(path) for path in self.files]
        return digest([self.settings, files, code_digest(script, self.code), len(self.shards)])


def digest(settings: Any) -> str:
    """A hash of plain values and parts of a study. The order of keys counts, as it can matter."""

    def plain(item: Any) -> Any:
        if isinstance(item, BaseModel):
            return fields_of(item)
        raise TypeError(f"cannot hash {item!r}")

    return hashlib.sha256(json.dumps(settings, default=plain).encode()).hexdigest()[:24]
