"""The command line of a script that does one job of a study."""

import argparse
import gc
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from entrepot._files import slug
from entrepot.errors import StudyError, suggest
from entrepot.stages.failures import reported
from entrepot.stages.workspace import Workspace
from entrepot.study.project import Project
from entrepot.study.schema import Study


def run(
    main: Callable[[Workspace], None], names: Callable[[Study], Iterable[str]] | None = None
) -> None:
    """Run `main` on the job that the arguments name. `names` lists the jobs of this rule."""
    gc.freeze()  # so that no collection walks through the libraries' objects
    parser = argparse.ArgumentParser(
        description=sys.modules[main.__module__].__doc__,
        epilog="It reads the outputs of earlier rules from OUT, and writes its own there.",
    )
    parser.add_argument("--study", required=True, help="a study file, or a bundled study's name")
    if names:
        parser.add_argument("--name", default="", help="which one, as the study names it")
    parser.add_argument("--shard", type=int, default=0, help="for a rule that runs in shards")
    parser.add_argument("--shards", type=int, default=1, help="how many shards there are")
    parser.add_argument("--out", type=Path, default=Path("results"), help="default: results")
    parser.add_argument("--tables", help="the folder of tables, for a study that asks for one")
    parser.add_argument("--log", type=Path, help="a file for warnings and errors")
    args = parser.parse_args()
    rule = Path(parser.prog).stem

    with reported(rule, None):
        project = Project.open(args.study, args.out, Path(args.tables) if args.tables else None)
        known = list(names(project.study)) if names else [""]
        given = args.name if names else ""
        name = next((name for name in known if given in (name, slug(name))), None)
        if name is None:
            raise StudyError(f"the study has no '{given}'. {suggest(given, known)}")
    what = f"{project.study.name}, {rule.replace('_', ' ')}" + (f" '{name}'" if name else "")
    with reported(what, args.log):
        main(Workspace(project, rule, name, args.shard, args.shards))
    gc.freeze()  # collecting the libraries' objects at exit takes a fifth of a second
