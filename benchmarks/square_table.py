"""Reading a full-size file of the OECD's layout, against pyarrow's plain read of the same file.

The table is made up: 81 regions by 50 sectors, with four decimals and 40% zeros, as in ICIO.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from measure import cpu_seconds, peak_megabytes, verdict

# isort: split
import numpy as np
import pyarrow as pa
import pyarrow.csv

from entrepot.input_output.data.build import build
from entrepot.tables.schema import TableFile
from entrepot.tables.square.table import read_square

USES = ("HFCE", "NPISH", "GGFC", "GFCF", "INVNT", "DPABR")


def write(path):
    random = np.random.default_rng(0)
    regions = [f"R{i:02}" for i in range(81)]
    nodes = [f"{region}_S{j}" for region in regions for j in range(50)]
    columns = [*nodes, *(f"{region}_{use}" for region in regions for use in USES)]
    cells = random.lognormal(-2, 2.5, (len(columns), len(nodes) + 3)).round(4)
    cells *= random.random(cells.shape) > 0.4
    cells[len(nodes) :] *= 10
    labels = {"V1": [*nodes, "TLS", "VA", "OUT"]}
    table = labels | dict(zip(columns, cells, strict=True)) | {"OUT": cells.sum(0).round(4)}
    pyarrow.csv.write_csv(pa.table(table), path)


if len(sys.argv) > 1:  # a process of its own, so that this one's peak is the reader's
    write(sys.argv[1])
    sys.exit()

with tempfile.TemporaryDirectory() as folder:
    file = TableFile(Path(folder, "2022_SML.csv"))
    subprocess.run([sys.executable, __file__, file.path], check=True)
    ours, shape = cpu_seconds(lambda: read_square(file).uses.shape)
    reading = peak_megabytes()
    whole, _ = cpu_seconds(lambda: len(build({}, table=file)))
    building = peak_megabytes()
    plain, _ = cpu_seconds(lambda: pyarrow.csv.read_csv(file.path).shape, repeats=2)
    print(f"{file.path.stat().st_size / 1e6:.0f} MB, read as {shape}")
print(f"pyarrow's plain read   {plain:5.2f} CPU s")
print(f"read_square            {ours:5.2f} CPU s, {ours / plain:.2f} times, {reading:,.0f} MB")
print(f"the whole builder      {whole:5.2f} CPU s, {whole / plain:.2f} times, {building:,.0f} MB")
verdict({"within twice pyarrow's time": ours < 2 * plain, "under 2 GB": building < 2000})
