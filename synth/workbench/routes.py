"""This module answers the page's requests. Each method takes a request's fields, and returns what JSON can hold."""

from pathlib import Path
from typing import Any

from synth.api.arguments import option
from synth.api.calibration import blank_sheet
from synth.errors import InputError
from synth.files.edits.settings import typed_value
from synth.files.examples import example_files, example_path, examples, kind_files, kinds
from synth.files.section import read_document
from synth.search.effort import EFFORTS
from synth.version import __version__
from synth.workbench import finishing, statement, trial
from synth.workbench.documents import Document, stamps
from synth.workbench.folder import TABLE_SUFFIXES, Folder
from synth.workbench.form import form
from synth.workbench.searches import Searches

Answer = dict[str, Any]
_MOST_VARIANTS = 12


class Workbench:
    """A workbench serves one folder. `file` is always a document's name in it, and `text` what the page holds."""

    ACTIONS = (
        *("start", "new", "open", "save", "disk", "draft", "keep_draft"),
        *("edit", "dial", "verdict", "drawing", "compare"),
        *("rank", "search", "stop", "open_row", "finish", "blank", "test"),
    )

    def __init__(self, root: Path, first: str | None = None) -> None:
        self.folder = Folder(root)
        self.first = first
        self.searches, self.verdicts = Searches(self.folder.root), trial.Verdicts()
        self.written: set[str] = set()
        """Only these files, which the workbench wrote, can be fetched."""

    def _document(self, file: str, text: str) -> Document:
        return Document(self.folder.path(file, ".toml"), text)

    def _offered(self, paths: list[Path]) -> list[str]:
        names = [self.folder.name(path) for path in paths]
        self.written.update(names)
        return names

    def start(self) -> Answer:
        specs = {name: title for name, title in examples().items() if "envelope" in read_document(example_path(name))}
        return {
            "version": __version__,
            "folder": str(self.folder.root),
            "first": self.first,
            "form": form(),
            "efforts": EFFORTS,
            "kinds": kinds(),
            "examples": specs,
            "files": self.folder.documents(),
            "drafts": self.folder.drafts(),
        }

    def new(self, name: str | None = None, is_example: bool = False) -> Answer:
        """Return a kind, an example or an empty text under a free name. Only the files that it names are written."""
        if name is None:
            return {"file": self.folder.free_name("instrument.toml"), "text": "", "version": ""}
        known = option("name", name, list(examples() if is_example else kinds()))
        file = self.folder.free_name(f"{known}.toml")
        path = self.folder.path(file)
        texts = example_files(known, path) if is_example else kind_files(known, path)
        text = texts.pop(path)
        for named, content in texts.items():
            text = text.replace(f'"{named.name}"', f'"{self.folder.keep(named, content.encode()).name}"')
        return {"file": file, "text": text, "version": ""}

    def open(self, file: str) -> Answer:
        text, version = self.folder.read(file)
        return {"file": file, "text": text, "version": version}

    def save(self, file: str, text: str, version: str, anyway: bool = False) -> Answer:
        return {"version": self.folder.save(file, text, version, anyway)}

    def disk(self, file: str, named: list[str]) -> Answer:
        """Return the version of a document's file, and the stamps of the files that it names."""
        paths = [self.folder.path(name) for name in named]
        return {"version": self.folder.version(file), "named": dict(zip(named, stamps(paths), strict=True))}

    def draft(self, id: str) -> Answer:
        return self.folder.draft(id)

    def keep_draft(self, id: str, work: dict[str, Any] | None) -> Answer:
        self.folder.keep_draft(id, work)
        return {}

    def upload(self, file: str, name: str, data: bytes) -> Answer:
        path = self.folder.keep_table(self.folder.path(file, ".toml"), name, data)
        return {"name": path.name, "file": self.folder.name(path)}

    def edit(
        self, file: str, text: str, typed: list[list[str]] | None = None, lines: list[list[Any]] | None = None
    ) -> Answer:
        """Apply what was `typed` for some keys, and `lines` whose values are as TOML has them. Then read the text."""
        document = self._document(file, text)
        changes = [(key, typed_value(key, entry)) for key, entry in typed or ()]
        changes += [(key, value) for key, value in lines or ()]
        return statement.answer(document.with_keys(changes) if changes else document)

    def dial(self, file: str, text: str) -> Answer:
        document = self._document(file, text)
        return {"identity": document.identities(document.spec)[0], "picture": statement.dial_picture(document.spec)}

    def verdict(self, file: str, text: str) -> Answer:
        identity, result = self.verdicts.of(self._document(file, text))
        return {"identity": identity} | trial.verdict_view(result)

    def drawing(self, file: str, text: str) -> Answer:
        return trial.drawing_view(self._document(file, text))

    def compare(self, variants: list[dict[str, str]]) -> Answer:
        if len(variants) > _MOST_VARIANTS:
            raise InputError(f"at most {_MOST_VARIANTS} variants can be compared; drop some")
        documents = [self._document(variant["file"], variant["text"]) for variant in variants]
        return trial.comparison(documents, self.verdicts)

    def rank(self, file: str, text: str, chains: str | None = None, effort: str = "normal") -> Answer:
        return self.searches.start(self._document(file, text), chains, option("effort", effort, EFFORTS)).view(True)

    def search(self, id: str, with_table: bool = True) -> Answer:
        return self.searches[id].view(with_table)

    def stop(self, id: str) -> Answer:
        self.searches[id].stop()
        return self.searches[id].view(True)

    def open_row(self, file: str, text: str, id: str, row: str) -> Answer:
        search = self.searches[id]
        document, brought = search.opened(self._document(file, text), row)
        return statement.answer(document) | {"brought": brought, "identities": search.view(False)["identities"]}

    def finish(self, file: str, text: str) -> Answer:
        document = self._document(file, text)
        identity, result = self.verdicts.of(document)
        written, missing = finishing.write_design(self.folder.output(document.path, "-workbench"), result)
        return {"identity": identity, "files": self._offered(written), "missing": missing}

    def blank(self, file: str, text: str) -> Answer:
        document = self._document(file, text)
        path = blank_sheet(document.design, self.folder.output(document.path, "-test") / "blank-sheet.csv")
        return {"identity": document.identities(document.design.spec)[1], "files": self._offered([path])}

    def test(self, file: str, text: str, sheet: str, options: dict[str, Any], write: bool = False) -> Answer:
        """Judge a test sheet, or return the reader's question beside the cells that it is about."""
        document, path = self._document(file, text), self.folder.path(sheet, *TABLE_SUFFIXES)
        view: Answer = {"identity": document.identities(document.design.spec)[1]}
        view["cells"] = finishing.sheet_cells(path, options.get("sheet"))
        try:
            result = finishing.judged(document.design, path, options)
        except InputError as error:
            return view | {"question": statement.fault(error)}
        if write:
            folder = self.folder.output(document.path, "-test")
            view["files"] = self._offered(finishing.write_record(folder, result, path, options))
        return view | finishing.bench_view(result)
