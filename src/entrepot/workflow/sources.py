"""The jobs that fetch and convert public data, which all studies share."""

from collections.abc import Iterator
from pathlib import Path

from entrepot._files import CONFIG
from entrepot.sources.catalogue import catalogue
from entrepot.sources.conversions import CONVERSIONS
from entrepot.study.project import SOURCES
from entrepot.workflow.job import Job


def converted(out: Path, conversion: str) -> Path:
    return out / SOURCES / f"{conversion}.parquet"


def source_jobs(out: Path) -> Iterator[Job]:
    raw = out / SOURCES / "raw"
    for file, source in catalogue().items():
        yield Job("fetch", file, raw / file, settings=[source.sha256])
    for name, conversion in CONVERSIONS.items():
        yield Job(
            "convert",
            name,
            converted(out, name),
            settings=[conversion.function, conversion.files],
            upstream=[raw / file for file in conversion.files],
            files=[CONFIG / path for path in conversion.codes],
            code=[conversion.function],
        )
