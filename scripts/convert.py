"""Convert the files of one public data set to a tidy table."""

import argparse
from pathlib import Path

from entrepot.sources.conversions import CONVERSIONS
from entrepot.stages.conversion import convert
from entrepot.stages.failures import reported

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("conversion", choices=CONVERSIONS)
    parser.add_argument("files", type=Path, nargs="+", help="the published files, in order")
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--digest", default="", help="the planned one, for its stamp")
    parser.add_argument("--log", type=Path, help="a file for warnings and errors")
    args = parser.parse_args()
    with reported(f"converting {args.conversion}", args.log):
        convert(args.conversion, args.files, args.output, args.digest)
