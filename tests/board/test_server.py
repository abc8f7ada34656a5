"""What the real server refuses, and what is left after it is killed."""

import socket

import pytest
from command import SMALL, portsched
from serving import Served

JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("board")


@pytest.fixture(scope="module")
def served(folder):
    with Served(folder / "work") as served:
        yield served


def upload(served, name, content):
    head = f'--cut\r\nContent-Disposition: form-data; name="files"; filename="{name}"\r\n\r\n'
    body = head.encode() + content + b"\r\n--cut--\r\n"
    path = f"open?revision={served.get('pulse')['revision']}"
    return served.ask("POST", path, body, {"Content-Type": "multipart/form-data; boundary=cut"})


def test_it_is_on_loopback_under_a_policy(served):
    page = served.ask("GET", "")
    assert (served.url.hostname, page.status) == ("127.0.0.1", 200)
    assert "default-src 'none'; script-src 'self'" in page.headers["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["/", "/view", "/static/board.js", "/wrong/view", "/%C3%A9/"])
def test_a_request_without_the_key_is_refused(served, path):
    assert served.ask("GET", path).status == 403


@pytest.mark.parametrize(
    "header", [("Host", "other.example"), ("Origin", "http://other.example"), ("Origin", "null")]
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_key(served, header):
    before = served.get("pulse")
    step = f"example?revision={before['revision']}", '{"name": "starter"}'
    assert served.ask("GET", "view", headers=[header]).status == 403
    assert served.ask("POST", *step, JSON | dict([header])).status == 403
    assert served.get("pulse") == before
    own = {"Origin": f"http://{served.url.netloc}"}
    assert served.ask("POST", *step, JSON | own).status == 200


def test_sizes_are_refused_before_anything_is_parsed(served):
    assert served.ask("POST", "open", headers={"Content-Length": str(21 * 2**20)}).status == 413
    assert served.ask("POST", "example?revision=0", b"x" * 3 * 2**20, JSON).status == 413


def test_an_upload_names_neither_a_path_nor_code(served, folder):
    assert upload(served, "../../escaped.toml", SMALL.read_bytes()).status == 200
    assert "escaped.toml" in served.get("view")["bar"]
    assert upload(served, "../escaped.csv", b"a,b\n1,2").status == 200
    code = f"open({str(folder / 'escaped')!r}, 'w')"
    assert upload(served, "plugin.py", code.encode()).status == 422
    (folder / "plugin.py").write_text(code)
    naming = f"plugins = [{str(folder / 'plugin.py')!r}]\n".encode() + SMALL.read_bytes()
    assert upload(served, "site.toml", naming).status == 200
    assert served.post("example", name=str(SMALL)).status == 422
    assert list(folder.rglob("*escaped*")) == []


def test_a_malformed_or_stale_step_changes_nothing(served):
    served.post("example", name="starter")
    revision = served.get("pulse")["revision"]
    assert served.post("pile", name=["A1"], row="RC01").status == 400
    assert served.post("pile", name="A1", row="RC01").status == 422
    assert (
        served.post("match", headings=[{"table": "piles", "text": "a", "column": "b"}]).status
        == 422
    )
    assert served.post("undo", revision - 1).status == 409
    assert served.get("pulse")["revision"] == revision


def test_the_browser_chooses_the_language(served):
    for accepted, language in ("pt-BR,en;q=0.8", "pt"), ("de,en;q=0.8,pt;q=0.5", "en"):
        page = served.ask("GET", "", headers={"Accept-Language": accepted})
        assert f'<html lang="{language}">'.encode() in page.content


def test_work_and_its_undo_are_there_after_a_kill(tmp_path):
    (tmp_path / "site.toml").write_text('language = "pt"\ndefaults.method = "drc"')
    command = tmp_path / "work", "--config", tmp_path / "site.toml"
    with Served(*command) as first:
        first.post("example", name="starter")
        first.plan()
        assert first.post("pile", name="A1", row="RC02").status == 200
        tables = first.get("tables")
    with Served(*command) as second:
        assert second.url.path != first.url.path
        assert second.get("tables") == tables
        assert "A1 na RC02" in second.get("view")["main"]
        second.post("undo")
        assert second.get("view")["pinned"]["pile"] == []


def test_a_missing_file_or_a_taken_port_is_bad_input(tmp_path):
    serve = "serve", "--no-browser", "--work", tmp_path
    assert "no such file" in portsched(*serve, tmp_path / "none.xlsx").err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = portsched(*serve, "--port", taken.getsockname()[1])
    assert (result.status, "cannot be used" in result.err) == (2, True)
