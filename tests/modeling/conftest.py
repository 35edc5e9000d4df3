import pytest

from entrepot.cli import main


@pytest.fixture
def starter(tmp_path):
    """A function that writes the starter in a folder, with pairs of (old, new) text replaced."""

    def write(*edits, name="project"):
        folder = tmp_path / name
        assert main(["init", str(folder), "--own-model"]) == 0
        text = (folder / "my_model.py").read_text("utf-8")
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        (folder / "my_model.py").write_text(text, "utf-8")
        return folder

    return write
