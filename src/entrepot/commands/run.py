"""Running the Snakefile for `entrepot run`, and saying plainly how it ended."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from entrepot._files import WORKFLOW, slug
from entrepot.commands.locks import locked
from entrepot.errors import EntrepotError
from entrepot.stages.failures import LOG_ONLY, MARK, disk_full
from entrepot.workflow import warm
from entrepot.workflow.stamps import BEGUN

_FAILURE = re.compile(r"RuleException|Error in |Traceback|\w*(Exception|Error)\b|" + MARK)
_PROGRESS = re.compile(r"\d+ of \d+ steps|grid '|warning: ")
_CHATTER = re.compile(
    r"\[\w+ \w+ +\d+ [\d:]+ \d+\]$|Select jobs|Execute \d|Config file|Workflow defines|Assuming un"
    r"|Building DAG|Using shell|Rules claiming|Complete log"
)
_ONLY_LOOKS = re.compile(r"-n\w*|--(dry-?run|dag|rulegraph|summary|list[\w-]*|unlock|help)")


def run(
    study: str | None,
    out: Path,
    cores: int | None,
    data_mirror: Path | None,
    tables: Path | None,
    resume: bool,
    snakemake: Sequence[str],
) -> None:
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    only_looks = any(_ONLY_LOOKS.fullmatch(word) for word in snakemake)
    if not only_looks:
        warm.start_server()
    shown, out = out, out.resolve()
    with _engine() as engine:
        config, folders = _plan(study, out, data_mirror, tables)
        # Snakemake keeps its records where it runs. That is beside `results`, as it would be
        # without this front, or else inside the folder.
        home = out.parent if out.name == "results" else out
        config["out"] = os.path.relpath(out, home)
        words = [str(home / ".snakemake" / f"entrepot-{slug(out.name)}.lock")]
        words += ["--snakefile", str(WORKFLOW / "Snakefile")]
        words += ["--config", *(f"{key}={_literal(v)}" for key, v in config.items() if v)]
        words += ["--cores", str(cores or "all"), "--directory", str(home)]
        words += [] if only_looks else ["--quiet", "rules", "host"]
        words += ["--scheduler", "greedy", "--rerun-incomplete", *snakemake]
        with locked(out / ".lock"):
            if resume:
                with _engine() as unlocking:
                    _stream(unlocking, [*words, "--unlock"], quiet=True)
            before = _logs(out)
            status, held = _stream(engine, words)
    if status:
        written = [path for path, time in _logs(out).items() if before.get(path) != time]
        raise EntrepotError(_explain(held, written))
    if not (only_looks or (out / "index.html").exists()):
        from entrepot.reporting.index import write_index

        write_index(out)
    for folder in [] if only_looks else folders:
        _announce(shown / folder, finished=_whole(snakemake))


def _plan(
    study: str | None, out: Path, data_mirror: Path | None, tables: Path | None
) -> tuple[dict[str, Any], list[str]]:
    """Snakemake's config and the studies' folders. What is to be refused is refused here."""
    from entrepot.workflow.studies import Studies, default_config
    from entrepot.workflow.survey import Survey

    config = default_config() | {
        "out": str(out),
        "data_mirror": data_mirror and str(data_mirror.absolute()),
        "tables": tables and str(tables.absolute()),
    }
    plans = Studies(config | {"study": study or config["study"]}).plans
    for plan in plans.values():  # Snakemake does too, but only once it has written its own records
        Survey(plan.project, plan.orders.jobs).refuse_losses()
    return config | {"study": [str(plan.project.file) for plan in plans.values()]}, list(plans)


@contextmanager
def _engine() -> Iterator[subprocess.Popen]:
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "entrepot.commands.engine"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {LOG_ONLY: "1"},
        text=True,
        errors="replace",
    ) as process:
        try:
            yield process
        finally:
            assert process.stdin and process.stderr
            process.stdin.close()  # which ends a run that is still going
            process.stderr.read()


def _stream(engine: subprocess.Popen, words: list[str], quiet: bool = False) -> tuple[int, str]:
    """Start Snakemake, show its progress, and hold back its account of a failure."""
    assert engine.stdin and engine.stderr
    print(json.dumps(words), file=engine.stdin, flush=True)
    held: list[str] = []
    for line in engine.stderr:
        if (held or _FAILURE.match(line)) and not _PROGRESS.match(line):
            held.append(line)
        elif not (quiet or _CHATTER.match(line)):
            sys.stderr.write(line)
    if not engine.wait():
        sys.stderr.writelines(held)
    return engine.returncode, "".join(held)


def _whole(words: Sequence[str]) -> bool:
    """Whether Snakemake's arguments, being at most a profile, leave it the whole study to run."""
    pairs = zip(["", *words], words, strict=False)
    return all(word.startswith("--profile") or before == "--profile" for before, word in pairs)


def _literal(value: object) -> str:
    """Snakemake reads a config value as YAML if it can, so a list goes as JSON."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else str(value)


def _logs(out: Path) -> dict[Path, int]:
    logs = (*out.glob("*/logs/**/*.log"), *out.glob(f"*/{BEGUN}.log"))
    return {path: path.stat().st_mtime_ns for path in logs}


def _explain(held: str, logs: Iterable[Path]) -> str:
    texts = [path.read_text("utf-8", "replace") for path in sorted(logs, key=os.path.getmtime)]
    messages = [text.partition(MARK)[2].strip() for text in texts if MARK in text]
    messages += [line.removeprefix(MARK) for line in held.splitlines() if line.startswith(MARK)]
    if messages:
        others = len(messages) - 1
        return messages[0] + (f"\n({others} more failed; see the logs folder.)" if others else "")
    if "No space left on device" in held or "Disk quota exceeded" in held:
        return disk_full("the results")
    if "LockException" in held:
        return (
            "this folder is locked: Snakemake is running in it, or a run was killed. If none is "
            "running, finish with the same command and --resume."
        )
    sys.stderr.write(held)
    return "Snakemake stopped, for the reason above."


def _announce(folder: Path, finished: bool) -> None:
    if not finished:
        print(f"Results: {folder}")
        return
    for warning in json.loads((folder / "provenance.json").read_text("utf-8"))["warnings"]:
        print(f"warning: {folder.name}: {warning}", file=sys.stderr)
    print(f"Report: {folder / 'report.html'}")
