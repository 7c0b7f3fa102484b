"""The workbench answers only its own page, and stays in its folder."""

import os

import pytest

from synth.files.text import MAX_BYTES
from synth.workbench.app import MOST_REQUEST_BYTES
from synth.workbench.server import Server

TABLE = "x (mm),angle (deg)\n-2,-30\n0,0\n2,30\n"


@pytest.mark.parametrize("path", ["/", "/secre/", "/secrets/", "/é/", "/static/main.js", "/x/static/main.js"])
def test_nothing_is_served_without_the_token(visitor, path):
    assert visitor.get(path).status_code == 403


def test_the_page_is_served_with_it_and_may_load_nothing_foreign(visitor):
    assert visitor.post("/api/start", json={}).status_code == 403
    assert "default-src 'self'" in visitor.get("/secret/").headers["Content-Security-Policy"]
    assert visitor.get("/secret/static/main.js").mimetype == "text/javascript"
    assert visitor.get("/secret/static/../app.py").status_code == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://127.0.0.1:8000"}, 200),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),
        ({"Host": "other.invalid:8000"}, 403),
        ({"Host": "127.0.0.1:8001"}, 403),
        ({"Origin": "http://other.invalid"}, 403),
        ({"Origin": "http://127.0.0.1:8001"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_the_host_and_the_origin_must_be_its_own(visitor, headers, status):
    fields = {"file": "new.toml", "text": "", "version": ""}
    assert visitor.post("/secret/api/save", json=fields, headers=headers).status_code == status
    assert (visitor.folder / "new.toml").exists() == (status == 200)


def test_it_listens_on_loopback_with_a_new_token_each_time(tmp_path, cli):
    first, second = Server(tmp_path), Server(tmp_path)
    with first.socket, second.socket:
        host, port = first.socket.getsockname()
        assert host == "127.0.0.1"
        assert first.address.split("/")[3] != second.address.split("/")[3]
        taken = cli("serve", "--port", port, "--no-browser")
    assert (taken.code, "--port" in taken.err) == (2, True)


@pytest.mark.parametrize(
    ("action", "fields", "status"),
    [("open", {"file": 1}, 400), ("open", {}, 400), ("open", [], 400), ("upload", {}, 404), ("__init__", {}, 404)],
)
def test_a_malformed_request_is_refused(visitor, action, fields, status):
    assert visitor.post(f"/secret/api/{action}", json=fields).status_code == status


@pytest.fixture(params=["parent", "absolute", "link", "linked folder"])
def outside(request, visitor, tmp_path):
    """Writes a file beside the folder, and returns a name for it that is given inside."""

    def name_of(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        (visitor.folder / name).symlink_to(tmp_path / name)
        (visitor.folder / "up").symlink_to(tmp_path)
        names = {"parent": f"../{name}", "absolute": str(tmp_path / name), "link": name, "linked folder": f"up/{name}"}
        return names[request.param]

    return name_of


def test_a_document_outside_is_neither_listed_nor_read_nor_written(visitor, outside, tmp_path):
    name = outside("private.toml", "name = 'private'")
    assert visitor.ask("start")["files"] == []
    assert "outside the folder" in visitor.send("open", file=name).text
    assert "outside the folder" in visitor.send("save", file=name, text="", version="", anyway=True).text
    assert (tmp_path / "private.toml").read_text() == "name = 'private'"


@pytest.mark.parametrize("key", ["input.table", "scale.table", "mechanisms"])
def test_a_spec_cannot_name_a_file_outside(visitor, outside, design, key):
    view = visitor.edit(design, [key, outside("private.csv", TABLE)])
    assert (view["error"]["key"], "outside the folder" in view["error"]["cause"]) == (key, True)
    for action in ("verdict", "drawing", "rank", "finish"):
        assert "outside the folder" in visitor.send(action, file="spec.toml", text=view["text"]).text


def test_a_test_sheet_cannot_lie_outside(visitor, outside, design):
    sheet = outside("private.csv", TABLE)
    assert "outside the folder" in visitor.send("test", file="spec.toml", text=design, sheet=sheet, options={}).text


def test_a_pipe_is_not_read(visitor, design):
    os.mkfifo(visitor.folder / "pipe.csv")
    assert "a pipe" in visitor.edit(design, ["scale.table", "pipe.csv"])["error"]["cause"]


@pytest.mark.parametrize("linked", ["reports", ".synth-drafts"])
def test_nothing_is_written_through_a_linked_folder(visitor, design, tmp_path, linked):
    (tmp_path / "elsewhere").mkdir()
    (visitor.folder / linked).symlink_to(tmp_path / "elsewhere")
    if linked == "reports":
        response = visitor.send("finish", file="spec.toml", text=design)
    else:
        response = visitor.send("keep_draft", id="0123456789", work={})
    assert "outside the folder" in response.text
    assert list((tmp_path / "elsewhere").iterdir()) == []


def test_only_documents_are_saved_and_only_written_files_are_fetched(visitor):
    (visitor.folder / "notes.html").write_text("private")
    assert visitor.send("save", file="run.sh", text="", version="").status_code == 422
    assert visitor.send("keep_draft", id="../notes", work=None).status_code == 422
    assert visitor.get("/secret/files/notes.html").status_code == 404


def test_an_upload_has_the_readers_limits_and_overwrites_nothing(visitor):
    assert "larger than the limit" in visitor.upload("big.csv", b"1" * (MAX_BYTES + 1)).text
    assert visitor.upload("huge.csv", b"1" * (MOST_REQUEST_BYTES + 1)).status_code == 413
    assert "old .xls" in visitor.upload("old.xlsx", b"\xd0\xcf\x11\xe0").text
    assert "must end in" in visitor.upload("table.py", TABLE).text
    names = [visitor.upload("../table.csv", text).json["name"] for text in (TABLE, TABLE + "3,45\n", TABLE)]
    assert names == ["table.csv", "table-2.csv", "table.csv"]
    assert sorted(path.name for path in visitor.folder.iterdir()) == ["table-2.csv", "table.csv"]
