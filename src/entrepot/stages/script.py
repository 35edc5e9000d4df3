"""The command line of a script that does one job of a study."""

import argparse
import gc
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from entrepot._files import slug
from entrepot.errors import StudyError, suggest
from entrepot.stages.execution import execute
from entrepot.stages.failures import reported
from entrepot.stages.workspace import Workspace
from entrepot.study.project import Project
from entrepot.study.schema import Study
from entrepot.workflow.orders import Orders


def run(
    main: Callable[[Workspace], None], names: Callable[[Study], Iterable[str]] | None = None
) -> None:
    """Run `main` on the job that the arguments name. `names` lists the jobs of this rule."""
    gc.freeze()  # so that no collection walks through the libraries' objects
    gc.set_threshold(20_000)  # drawing makes many small objects, and little garbage
    parser = argparse.ArgumentParser(
        description=sys.modules[main.__module__].__doc__,
        epilog="It reads the outputs of earlier rules from OUT, and writes its own there.",
    )
    parser.add_argument("--study", required=True, help="a study file, or a bundled study's name")
    purpose = "which one, as the study names it" if names else argparse.SUPPRESS
    parser.add_argument("--name", default="", help=purpose)
    parser.add_argument("--assumption", default="", help="under one of the study's assumptions")
    parser.add_argument("--shard", type=int, default=0, help="for a rule that runs in shards")
    parser.add_argument("--shards", type=int, help="how many shards there are, as a check")
    parser.add_argument("--out", type=Path, default=Path("results"), help="default: results")
    parser.add_argument("--tables", help="the folder of tables, for a study that asks for one")
    parser.add_argument("--log", type=Path, help="a file for warnings and errors")
    args = parser.parse_args()
    rule = Path(parser.prog).stem

    with reported(rule, None):
        if orders := Orders.given(args.out / args.study):
            project, by_hand = orders.project(args.out), False
            order = orders.jobs[rule, args.name or slug("")]
        else:
            from entrepot.workflow.plan import Plan

            supplied = Path(args.tables) if args.tables else None
            project, by_hand = Project.open(args.study, args.out, supplied), True
            orders = Plan(project).orders
            known = {
                job.name: job
                for job in orders.jobs.values()
                if (job.rule, job.assumption) == (rule, args.assumption)
            }
            matching = [job for name, job in known.items() if args.name in (name, slug(name))]
            if not matching:
                hint = suggest(args.name, known) if known else ""
                raise StudyError(f"the study has no {rule} '{args.name}'. {hint}".strip())
            order = matching[0]
        if args.shards not in (None, len(order.outputs)) or args.shard >= len(order.outputs):
            raise StudyError(f"this job has {len(order.outputs)} shards, numbered from 0.")
    what = f"{project.study.name}, {rule.replace('_', ' ')}"
    what += f" '{order.name}'" * bool(order.name)
    what += f" under the assumption '{order.assumption}'" * bool(order.assumption)
    with reported(what, args.log):
        execute(main, project, orders, order, args.shard, by_hand)
    gc.freeze()  # collecting the libraries' objects at exit takes a fifth of a second
