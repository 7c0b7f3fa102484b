"""A workbench on a folder of its own, reached through Flask's test client."""

import pytest

from synth.workbench.app import create_app
from synth.workbench.routes import Workbench


class Visitor:
    """Sends requests as the page does. Nothing listens on the port: the test client calls the application."""

    origin = "http://127.0.0.1:8000"

    def __init__(self, folder):
        self.folder, self.workbench = folder, Workbench(folder)
        self.client = create_app(self.workbench, "secret", 8000).test_client()

    def get(self, path, **options):
        return self.client.get(path, base_url=self.origin, buffered=True, **options)

    def post(self, path, **options):
        return self.client.post(path, base_url=self.origin, **options)

    def send(self, action, **fields):
        return self.post(f"/secret/api/{action}", json=fields)

    def ask(self, action, **fields):
        response = self.send(action, **fields)
        assert response.status_code == 200, response.text
        return response.json

    def edit(self, text, *typed):
        return self.ask("edit", file="spec.toml", text=text, typed=typed)

    def upload(self, name, data):
        return self.post("/secret/upload", query_string={"file": "spec.toml", "name": name}, data=data)


@pytest.fixture
def visitor(tmp_path):
    (tmp_path / "bench").mkdir()
    visitor = Visitor(tmp_path / "bench")
    yield visitor
    visitor.workbench.searches.stop_all()


@pytest.fixture
def design(spec_file):
    """The text of a comparator that passes."""
    return spec_file("design.toml").read_text(encoding="utf-8")
