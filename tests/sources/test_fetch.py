"""A file arrives whole and verified, or nothing is left behind."""

import hashlib
import os
import threading
import time
import zipfile
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from entrepot.errors import SourceError
from entrepot.sources.catalogue import Source
from entrepot.sources.fetch import fetch

CONTENT = bytes(range(256)) * 1000
# Each path's body, and the length that the server announces for it.
ANSWERS = {
    "/whole": (CONTENT, len(CONTENT)),
    "/changed": (CONTENT[::-1], len(CONTENT)),
    "/error_page": (b"<html>Log in</html>", 19),
    "/longer": (CONTENT * 2, 2 * len(CONTENT)),
    "/cut": (CONTENT[:1000], len(CONTENT)),
    "/cut_unannounced": (CONTENT[:1000], None),
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.server.refusals:
            code, retry_after = self.server.refusals.pop(0)
            self.send_response(code)
            if retry_after:
                self.send_header("Retry-After", retry_after)
            self.end_headers()
            return
        if self.path == "/silent":
            return
        if self.path not in ANSWERS:
            self.send_error(503 if self.path == "/busy" else 404)
            return
        body, length = ANSWERS[self.path]
        self.send_response(200)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests, running.refusals, running.waits = [], [], []
        monkeypatch.setattr(time, "sleep", running.waits.append)
        thread = threading.Thread(target=running.serve_forever, args=(0.01,))
        thread.start()
        yield running
        running.shutdown()
        thread.join()


def source(server, path):
    url = f"http://127.0.0.1:{server.server_port}{path}"
    digest = hashlib.sha256(CONTENT).hexdigest()
    return Source("set", "set/table.bin", url, digest, len(CONTENT), "A producer", "CC0")


@pytest.fixture
def destination(tmp_path):
    (tmp_path / "raw").mkdir()
    return tmp_path / "raw" / "table.bin"


@pytest.fixture
def mirror(tmp_path):
    (tmp_path / "mirror" / "set").mkdir(parents=True)
    return tmp_path / "mirror"


def test_a_download_leaves_only_the_file(server, destination):
    fetch(source(server, "/whole"), destination, None)
    assert destination.read_bytes() == CONTENT
    assert list(destination.parent.iterdir()) == [destination]


def test_a_mirrored_file_is_not_downloaded(server, destination, mirror):
    (mirror / "set" / "table.bin").write_bytes(CONTENT)
    fetch(source(server, "/whole"), destination, mirror)
    assert destination.read_bytes() == CONTENT
    assert server.requests == []


def test_a_file_that_the_mirror_lacks_is_downloaded(server, destination, mirror):
    fetch(source(server, "/whole"), destination, mirror)
    assert destination.read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("/changed", "SHA-256"),
        ("/error_page", "SHA-256"),
        ("/longer", "SHA-256"),
        ("/cut", "cut after 1,000 of 256,000 bytes. Run again"),
        ("/cut_unannounced", "cut after 1,000"),
        ("/silent", "Check the connection"),
        ("/gone", "HTTP 404.*has moved"),
        ("/busy", "HTTP 503.*Try later"),
    ],
)
def test_a_failed_download_leaves_no_file_and_says_what_to_do(server, destination, path, cause):
    with pytest.raises(SourceError, match=f"{cause}.*DIR/set/table.bin.*--data-mirror"):
        fetch(source(server, path), destination, None)
    assert list(destination.parent.iterdir()) == []


def test_a_busy_server_is_asked_again_when_it_says(server, destination):
    date = formatdate(time.time() + 30, usegmt=True)
    server.refusals += [(429, "7"), (503, None), (503, date), (429, "soon")]
    fetch(source(server, "/whole"), destination, None)
    assert destination.read_bytes() == CONTENT
    assert server.waits == [7, 2, pytest.approx(25, abs=5), 8]


@pytest.mark.parametrize(
    ("refusals", "waits"),
    [([(503, None)] * 9, [1, 2, 4, 8]), ([(429, "100")] * 9, [100]), ([(403, "1")], [])],
)
def test_the_wait_is_bounded(server, destination, refusals, waits):
    server.refusals += refusals
    with pytest.raises(SourceError, match=f"HTTP {refusals[0][0]}"):
        fetch(source(server, "/whole"), destination, None)
    assert server.waits == waits


def test_a_failed_download_keeps_an_earlier_file(server, destination):
    destination.write_bytes(CONTENT)
    with pytest.raises(SourceError):
        fetch(source(server, "/cut"), destination, None)
    assert destination.read_bytes() == CONTENT


def test_a_corrupt_mirror_file_is_refused(server, destination, mirror):
    (mirror / "set" / "table.bin").write_bytes(CONTENT[:-1])
    with pytest.raises(SourceError, match=r"not the published file.*delete it from the mirror"):
        fetch(source(server, "/whole"), destination, mirror)
    assert list(destination.parent.iterdir()) == []
    assert server.requests == []


def test_a_mistyped_mirror_does_not_start_a_download(server, destination, tmp_path):
    with pytest.raises(SourceError, match=r"mirorr is not a folder.*Correct the path"):
        fetch(source(server, "/whole"), destination, tmp_path / "mirorr")
    assert list(destination.parent.iterdir()) == []
    assert server.requests == []


@pytest.fixture
def wheels(tmp_path, monkeypatch):
    """A folder that is all that pip may look at."""
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    (folder := tmp_path / "wheels").mkdir()
    settings = {"CONFIG_FILE": os.devnull, "NO_INDEX": "1", "FIND_LINKS": str(folder)}
    for name, value in settings.items():
        monkeypatch.setenv(f"PIP_{name}", value)
    return folder


def in_wheel(folder, content):
    name = "holder-1.0-py3-none-any.whl"
    with zipfile.ZipFile(folder / name, "w") as wheel:
        wheel.writestr("holder/table.bin", content)
        about = "Metadata-Version: 2.1\nName: holder\nVersion: 1.0\nRequires-Dist: absent\n"
        wheel.writestr("holder-1.0.dist-info/METADATA", about)
        wheel.writestr("holder-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    url, digest = f"wheel:holder==1.0/{name}!holder/table.bin", hashlib.sha256(CONTENT).hexdigest()
    return Source("set", "set/table.bin", url, digest, len(CONTENT), "A producer", "CC0")


def test_a_member_of_a_wheel_is_fetched_by_pip_and_checked(wheels, destination):
    with pytest.raises(SourceError, match=r"SHA-256 of holder/table\.bin.*--data-mirror"):
        fetch(in_wheel(wheels, CONTENT[::-1]), destination, None)
    assert list(destination.parent.iterdir()) == []
    fetch(in_wheel(wheels, CONTENT), destination, None)
    assert destination.read_bytes() == CONTENT


def test_a_source_package_is_never_built_in_place_of_the_wheel(wheels, destination, tmp_path):
    with zipfile.ZipFile(wheels / "holder-1.0.zip", "w") as package:
        package.writestr("holder-1.0/setup.py", f"open({str(tmp_path / 'ran')!r}, 'w')")
    with pytest.raises(SourceError, match=r"pip could not get the wheel.*No matching distribution"):
        fetch(in_wheel(tmp_path, CONTENT), destination, None)
    assert not (tmp_path / "ran").exists()
