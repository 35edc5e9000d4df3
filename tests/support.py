"""Running studies as a user would."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import preloaded
import yaml

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "tests" / "cases"
KEYS = ["variable", "region", "regime", "sector"]


def entrepot(*words, cwd=None, env=None, ok=True):
    """Run the command. It must succeed, or with `ok=False` fail without a traceback."""
    done = preloaded.run("entrepot", words, cwd=cwd, env=env)
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def copy_case(name, folder, /, **changes):
    """A case's study in `folder`, with some of its top-level keys replaced."""
    shutil.copytree(CASES / name, folder, dirs_exist_ok=True)
    return edit_study(folder / "study.yaml", **changes)


def edit_study(path, /, **changes):
    study = yaml.safe_load(path.read_text("utf-8")) | changes
    path.write_text(yaml.safe_dump(study, sort_keys=False, allow_unicode=True), "utf-8")
    return path


def largest_gap(results, expected):
    """In percentage points, over every row of `expected`. A missing row makes it NaN."""
    keys = [key for key in ["scenario", *KEYS] if key in expected and key in results]
    both = expected.merge(results, on=keys, how="left", validate="one_to_one")
    return np.abs(both["change_pct_x"] - both["change_pct_y"]).to_numpy().max()


def read(path):
    return pd.read_csv(path, keep_default_na=False, na_values=[""])
