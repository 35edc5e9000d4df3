"""Snakemake's record of its jobs, passed from the engine to the command as lines of JSON."""

import json
import logging
import os
from contextlib import suppress
from typing import Any

MARKER = "\x1eentrepot:"  # no job prints this by chance
_FIELDS = {
    "run_info": ("stats",),
    "job_info": ("jobid", "rule_name", "wildcards", "local"),
    "job_finished": ("job_id",),
    "job_error": ("jobid",),
}
_REPLACED = {"run_info", "job_started", "job_finished", "progress", "resources_info"}


def relay(logger: logging.Logger) -> None:
    """Send Snakemake's events in place of its lines of progress.

    This is a filter because Snakemake removes the handlers of its logger when it starts.
    """

    def send(record: logging.LogRecord) -> bool:
        kind = getattr(getattr(record, "event", None), "value", "")
        if kind in _FIELDS:
            event = {name: getattr(record, name, None) for name in _FIELDS[kind]} | {"kind": kind}
            with suppress(OSError):  # the command is gone, and the engine is about to end
                os.write(2, f"{MARKER}{json.dumps(event, default=str)}\n".encode())
        return kind not in _REPLACED

    logger.addFilter(send)


def split(line: str) -> tuple[str, dict[str, Any] | None]:
    """A line's text and its event. A job may have left the text unfinished."""
    text, _, event = line.removesuffix("\n").partition(MARKER)
    try:
        return text, json.loads(event) if event else None
    except ValueError:
        return text, None
