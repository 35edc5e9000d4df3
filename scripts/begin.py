"""Put aside a study's results that are out of date, before any of its jobs runs."""

import argparse
from pathlib import Path

from entrepot.stages.beginning import begin
from entrepot.stages.failures import reported

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--study", required=True, help="a study file, or a bundled study's name")
    parser.add_argument("--out", type=Path, default=Path("results"), help="default: results")
    parser.add_argument("--tables", type=Path, help="the tables of a study that asks for them")
    parser.add_argument("--log", type=Path, help="a file for warnings and errors")
    args = parser.parse_args()
    with reported(args.study, args.log):
        begin(args.study, args.out, args.tables)
