"""This module starts, follows and stops the processes in which rankings run."""

import multiprocessing
import secrets
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from synth.errors import InputError
from synth.workbench import ranking
from synth.workbench.documents import Document, table_keys

_MOST_RUNNING, _MOST_KEPT = 4, 30
_FOR_THE_SERVER = ("offers", "advised", "csv")


class Search:
    """A search holds all that its process has sent, and keeps that if it is stopped."""

    def __init__(self, root: Path, document: Document, chains: str | None, effort: str) -> None:
        self.id = secrets.token_hex(8)
        identity, _ = document.identities(document.spec)
        self.known: dict[str, Any] = {"state": "running", "share": 0.0, "chains": chains, "spec_identity": identity}
        self._alike: list[str] = []
        self._opened: list[ranking.Offer] = []
        context = multiprocessing.get_context("spawn")
        self._pipe, sender = context.Pipe(duplex=False)
        arguments = (sender, root, document.path, document.text, chains, effort)
        self._process = context.Process(target=ranking.run, args=arguments, daemon=True)
        self._process.start()
        sender.close()
        self._ending = {"state": "failed", "error": {"key": "", "cause": "the search's process ended with no result"}}
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        return self.known["state"] == "running"

    def _listen(self) -> None:
        with self._pipe, suppress(EOFError, OSError):
            while True:
                news = self._pipe.recv()
                self.known = self.known | news
        self._process.join()
        if self.is_running:
            self.known = self.known | self._ending

    def stop(self) -> None:
        self._ending = {"state": "stopped"}
        self._process.terminate()
        self._listener.join()

    def view(self, with_table: bool) -> dict[str, Any]:
        """Return what the page shows. The table is large, so it is sent only if asked for."""
        known, left_out = self.known, (*_FOR_THE_SERVER, *["table"] * (not with_table))
        view = {key: value for key, value in known.items() if key not in left_out}
        return view | {"id": self.id, "identities": self._identities}

    def opened(self, document: Document, row: str) -> tuple[Document, list[str]]:
        """Return the document as the design of a row, or of the advice, and the keys that this gave a value.

        What a design that was opened earlier brought along goes again. A key that the user has changed stays.
        """
        offer = self.known.get("advised") if row == ranking.ADVICE else self.known.get("offers", {}).get(row)
        if offer is None:
            raise InputError("this row has no design")
        now = table_keys(document.entries)
        wanted: dict[str, Any] = {}
        for earlier in self._opened:
            wanted |= {key: stated for key, (stated, own) in earlier.changes.items() if now.get(key) == own}
        for key, (stated, own) in offer.changes.items():
            if wanted.get(key, now.get(key)) == stated:
                wanted[key] = own
        wanted = {key: value for key, value in wanted.items() if value != now.get(key)}
        staged = document.with_keys(wanted.items()).with_stages(offer.stages)
        self._opened.append(offer)
        if document.identities(document.spec)[0] in self._identities:
            # The user has changed nothing, so the ranking still holds.
            self._alike.append(staged.identities(staged.spec)[0])
        return staged, [key for key, value in wanted.items() if value is not None]

    @property
    def _identities(self) -> list[str]:
        return [self.known["spec_identity"], *self._alike]


class Searches:
    def __init__(self, root: Path) -> None:
        self._root, self._lock = root, threading.Lock()
        self._by_id: dict[str, Search] = {}

    def start(self, document: Document, chains: str | None, effort: str) -> Search:
        with self._lock:
            ended = [search.id for search in self._by_id.values() if not search.is_running]
            if len(self._by_id) - len(ended) >= _MOST_RUNNING:
                raise InputError(f"{_MOST_RUNNING} searches are running already; stop one, or wait for it")
            for search_id in ended[:-_MOST_KEPT]:
                del self._by_id[search_id]
            search = Search(self._root, document, chains, effort)
            self._by_id[search.id] = search
        return search

    def __getitem__(self, search_id: str) -> Search:
        if search_id not in self._by_id:
            raise InputError("this ranking is no longer kept; rank again", "search")
        return self._by_id[search_id]

    def stop_all(self) -> None:
        for search in list(self._by_id.values()):
            search.stop()
