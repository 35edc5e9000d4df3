"""Running the Snakefile, for `entrepot run` and for a Python session."""

import gc
import json
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from entrepot._files import WORKFLOW, digest_of, slug
from entrepot.commands import events
from entrepot.commands.locks import locked
from entrepot.commands.text import say
from entrepot.errors import EntrepotError
from entrepot.stages.failures import LOG_ONLY, MARK
from entrepot.workflow import warm

if TYPE_CHECKING:
    from entrepot.commands.displays import Lines
    from entrepot.workflow.plan import Plan

_FAILURE = re.compile(r"RuleException|Error in |Traceback|\w*(Exception|Error)\b|" + MARK)
_PROGRESS = re.compile(r"grid '|warning: ")
_CHATTER = re.compile(
    r"\[\w+ \w+ +\d+ [\d:]+ \d+\]$|Select jobs|Execute \d|Config file|Workflow defines|Assuming un"
    r"|Building DAG|Using shell|Using profile|Rules claiming|Complete log|Elapsed time|host: "
)
_ONLY_LOOKS = re.compile(r"-n\w*|--(dry-?run|dag|rulegraph|summary|list[\w-]*|unlock|help)")
_ELSEWHERE = re.compile(r"-e\w*|--(executor|(workflow-)?profile)(=.*)?")
# Each finished job leaves Snakemake a timer that wakes it once in this span to weigh all waiting
# jobs again. At its default of a second, that takes a tenth of a core in a long run.
_UNHURRIED = ("--max-jobs-per-timespan", "1000000/20s")
_OWN_OUTPUT = re.compile(r"-q|--(quiet|verbose|logger|debug[\w-]*)(=.*)?")  # Snakemake's, as asked


@dataclass(frozen=True)
class Finished:
    folders: list[Path]  # of the studies' results
    warnings: list[tuple[str, str]]  # that its jobs logged, each with its folder's name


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
    if not (only_looks := _any(_ONLY_LOOKS, snakemake)):
        warm.start_server()
    finished = execute(study, out, cores, data_mirror, tables, resume, snakemake)
    from entrepot.commands import ending

    if _whole(snakemake):
        ending.announce(finished.folders, finished.warnings)
    elif not only_looks:
        ending.warn(finished.warnings)
        for folder in finished.folders:
            say(f"Results: {folder}")
    gc.freeze()  # the process is about to end, and need not collect its libraries' objects


def execute(
    study: str | list[str] | None,
    out: Path,
    cores: int | None,
    data_mirror: Path | None,
    tables: Path | None,
    resume: bool,
    snakemake: Sequence[str] = (),
    in_session: bool = False,
) -> Finished:
    """Run the studies and show their progress. It leaves this process as it found it."""
    only_looks = _any(_ONLY_LOOKS, snakemake)
    followed = not (only_looks or _any(_OWN_OUTPUT, snakemake))
    shown, out = out, out.resolve()
    # What a job prints must pass through a display that is redrawn, or it would be drawn over.
    with _engine(in_session or (followed and sys.stdout.isatty())) as engine:
        from entrepot.commands import displays, ending, progress  # while Snakemake starts

        try:
            config, plans = _plan(study, out, data_mirror, tables)
        except EntrepotError:
            engine.kill()  # it has done nothing yet, and the refusal need not wait for its imports
            raise
        # Snakemake keeps its records where it runs. That is beside `results`, as it would be
        # without this front, or else inside the folder.
        home = out.parent if out.name == "results" else out
        config["out"] = os.path.relpath(out, home)
        words = [str(home / ".snakemake" / f"entrepot-{slug(out.name)}.lock")]
        words += ["--snakefile", str(WORKFLOW / "Snakefile")]
        words += ["--config", *(f"{key}={_literal(v)}" for key, v in config.items() if v)]
        words += ["--cores", str(cores or "all"), "--directory", str(home)]
        words += [] if only_looks else ["--quiet", "rules", "host"]
        if not (_any(_ELSEWHERE, snakemake) or os.environ.get("SNAKEMAKE_PROFILE")):
            words += _UNHURRIED
        words += ["--scheduler", "greedy", "--rerun-incomplete", *snakemake]
        times = home / ".snakemake" / f"entrepot-times-{digest_of(str([*plans, *snakemake]))}.json"
        with locked(out / ".lock"):
            if resume:
                with _engine() as unlocking:
                    _stream(unlocking, [*words, "--unlock"], lambda _: None)
            logs = ending.Logs(out, plans)
            kind = displays.display_for(in_session) if followed else displays.Lines
            state = progress.Progress(plans, cores or os.cpu_count() or 1, times)
            try:
                with closing(kind(state)) as display:
                    held = _stream(engine, words, display.text, display if followed else None)
            except KeyboardInterrupt:
                ending.warn(logs.warnings())
                say("Stopping. Finished steps are kept: run again to go on.", sys.stderr)
                raise
    if engine.returncode:
        ending.warn(logs.warnings())
        raise ending.failure(held, logs)
    if not (only_looks or (out / "index.html").exists()):
        from entrepot.reporting.index import write_index

        write_index(out)
    return Finished([shown / folder for folder in plans], logs.warnings())


def _plan(
    study: str | list[str] | None, out: Path, data_mirror: Path | None, tables: Path | None
) -> "tuple[dict[str, Any], dict[str, Plan]]":
    """Snakemake's config and the plans, by folder. What is to be refused is refused here."""
    from entrepot.workflow.studies import Studies, default_config

    config = default_config() | {
        "out": str(out),
        "data_mirror": data_mirror and str(data_mirror.absolute()),
        "tables": tables and str(tables.absolute()),
    }
    studies = Studies(config | {"study": study or config["study"]})
    studies.foresee()  # Snakemake refuses the same, but only once it has written its own records
    plans = studies.plans
    return config | {"study": [str(plan.project.file) for plan in plans.values()]}, plans


@contextmanager
def _engine(all_output: bool = False) -> Iterator[subprocess.Popen]:
    """Its pipe has standard error, or `all_output`."""
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "entrepot.commands.engine"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if all_output else None,
        stderr=subprocess.STDOUT if all_output else subprocess.PIPE,
        env=os.environ | {LOG_ONLY: "1"},
        text=True,
        errors="replace",
    ) as process:
        try:
            yield process
        finally:
            output = process.stderr or process.stdout
            assert process.stdin and output
            process.stdin.close()  # which ends a run that is still going
            output.read()


def _stream(
    engine: subprocess.Popen,
    words: list[str],
    show: Callable[[str], None],
    display: "Lines | None" = None,
) -> list[str]:
    """Start Snakemake and show its progress. Returns its account of a failure, held back."""
    output = engine.stderr or engine.stdout
    assert engine.stdin and output
    print(json.dumps([display is not None, *words]), file=engine.stdin, flush=True)
    held: list[str] = []
    for line, event in map(events.split, output):
        if event and display:
            display.step(display.progress.update(event))
        if event and not line:
            continue
        if (held or _FAILURE.match(line)) and not _PROGRESS.match(line):
            held.append(line)
        elif not _CHATTER.match(line):
            show(line)
    for line in () if engine.wait() else held:
        show(line)
    return held


def _any(pattern: re.Pattern[str], words: Sequence[str]) -> bool:
    return any(map(pattern.fullmatch, words))


def _whole(words: Sequence[str]) -> bool:
    """Whether Snakemake's arguments, being at most a profile, leave it the whole study to run."""
    pairs = zip(["", *words], words, strict=False)
    return all(word.startswith("--profile") or before == "--profile" for before, word in pairs)


def _literal(value: object) -> str:
    """Snakemake reads a config value as YAML if it can, so a list goes as JSON."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else str(value)
