import hashlib
import http.server
import threading

import pytest
from terminal import snapshot, succeeds, turtles

from turtle_demography import InputError
from turtle_demography.commands.fetching import download

CONTENT = b"SCL,Number\n" * 500
DIGEST = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture
def server(monkeypatch):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            body = served.files.get(self.path[1:], CONTENT)
            self.send_response(404 if self.path == "/gone" else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:100] if self.path == "/cut" else body)

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.files, served.url = {"wrong": b"other"}, f"http://127.0.0.1:{served.server_port}"
        threading.Thread(target=served.serve_forever, daemon=True).start()
        yield served
        served.shutdown()


def test_a_good_file_is_kept(server, tmp_path):
    download(f"{server.url}/good", DIGEST, tmp_path / "a" / "file.csv")
    assert list(snapshot(tmp_path).values()) == [CONTENT]


@pytest.mark.parametrize(
    ("name", "cause"), [("wrong", "SHA-256"), ("cut", "connection"), ("gone", "HTTPError")]
)
def test_a_bad_download_leaves_nothing(server, tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        download(f"{server.url}/{name}", DIGEST, tmp_path / "file.csv")
    assert snapshot(tmp_path) == {}


def test_a_users_own_file_is_not_overwritten(server, write):
    path = write("mine")
    with pytest.raises(InputError, match="already there"):
        download(f"{server.url}/good", DIGEST, path)
    assert path.read_text() == "mine"


def test_the_command_refuses_other_files_in_one_line(server, tmp_path):
    result = turtles("fetch", "--data", tmp_path, "--mirror", server.url)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)


def test_the_pinned_hashes_are_those_of_the_released_files(server, outside, tmp_path):
    released = snapshot(outside / "inoue2024")
    server.files = {str(name): content for name, content in released.items()}
    succeeds("fetch", "--data", tmp_path, "--mirror", server.url)
    assert snapshot(tmp_path / "inoue2024") == released
