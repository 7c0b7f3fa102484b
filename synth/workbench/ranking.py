"""This module runs one ranking in a process of its own, and sends the page each part as it is ready."""

import logging
import os
import signal
import tomllib
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from synth.accuracy.result import Result
from synth.api.ranking import Ranking, conclusions_of
from synth.api.synthesis import rank
from synth.errors import InputError
from synth.files.confinement import confined_to
from synth.model.spec import Spec
from synth.report.exports.columns import csv_text, result_columns
from synth.report.exports.design_file import design_text
from synth.report.words.results import advice_words, budget_words, ranking_words, remedy_words, result_words
from synth.report.words.results.headline_words import built_headline
from synth.workbench import charts
from synth.workbench.documents import Document, table_keys
from synth.workbench.statement import fault
from synth.workbench.trial import budget_view

ADVICE = "advice"
"""The advised design is offered under this name, and each row under its number."""

_MOST_ROWS = 2000
_NICENESS = 3

Send = Callable[[dict[str, Any]], None]


class Offer(NamedTuple):
    """An offer holds all that makes the ranked document one of its designs, as that design's file has it."""

    stages: list[dict[str, Any]]
    changes: dict[str, tuple[Any, Any]]
    """These keys, such as proposed tolerances, have the first value in the spec and the second in the design."""


class _Leaders(logging.Handler):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self.send = send
        self.chains: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if self.chains[-1:] != [chain := record.getMessage()]:
            self.chains.append(chain)
            self.send({"leaders": self.chains})


def run(pipe: Connection, root: Path, path: Path, text: str, chains: str | None, effort: str) -> None:
    """Rank a document's chains. Each message updates what the page knows, and the last has a `state` that ends it."""
    # The server ends this process on Ctrl-C, and must answer a changed dimension before this gets the processor.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    logger = logging.getLogger("synth.leader")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Leaders(pipe.send))
    try:
        with confined_to(root):
            document = Document(path, text)
            pipe.send({"spec_identity": document.identities(document.spec)[0]})
            ranking = rank(document.spec, chains, effort=effort, progress=lambda share: pipe.send({"share": share}))
            # The rows go first, so that a stop during the advice costs none of them.
            pipe.send(_rows(ranking))
            pipe.send(_conclusions(ranking) | {"state": "done"})
    except InputError as error:
        pipe.send({"state": "failed", "error": fault(error)})
    except BrokenPipeError:
        pass
    except Exception as error:  # noqa: BLE001 (the page must hear of any end)
        pipe.send({"state": "failed", "error": {"key": "", "cause": f"synth could not finish: {error!r}"}})


def _offer(result: Result, spec: Spec) -> Offer:
    assert result.design
    entries = tomllib.loads(design_text(result.design, spec.inches))
    own, stated = table_keys(entries), table_keys(spec.source.document)
    changes = {key: (stated.get(key), own.get(key)) for key in own | stated if own.get(key) != stated.get(key)}
    return Offer(entries["stage"], changes)


def _rows(ranking: Ranking) -> dict[str, Any]:
    spec, rows = ranking.spec, ranking.rows[:_MOST_ROWS]
    headings, cells = ranking_words.ranking_rows(spec, rows)
    table = {
        "headings": headings,
        "rows": [
            {"cells": own, "chain": row.chain, "passes": row.passes, "opens": bool(row.design)}
            for row, own in zip(rows, cells, strict=True)
        ],
        "count": len(ranking),
        "legend": ranking_words.ranking_legend(spec, rows),
        "chart": charts.share_chart(spec, []) | {"lines": [*map(charts.share_line, rows)]},
    }
    offers = {str(number): _offer(row, spec) for number, row in enumerate(rows) if row.design}
    return {"table": table, "offers": offers, "csv": csv_text(result_columns(ranking.rows))}


def _conclusions(ranking: Ranking) -> dict[str, Any]:
    spec, conclusions = ranking.spec, conclusions_of(ranking)
    build, remedies = conclusions.advice.build, conclusions.remedies
    facts = remedy_words.remedy_facts(spec, remedies)
    lines = [[(line.key, line.value) for line in remedy.lines] for remedy in remedies.found]
    view: dict[str, Any] = {
        "verdict": {"text": advice_words.recommendation(spec, ranking.rows, build, remedies), "met": build is not None},
        "remedy_title": remedy_words.TITLE,
        "remedy_lead": remedy_words.remedy_lead(remedies),
        "remedies": [
            {"name": name, "text": text, "lines": lines[number] if number < len(lines) else None}
            for number, (name, text) in enumerate(facts)
        ],
    }
    if build is None or build.design is None:
        return {"conclusions": view}
    built = built_headline(build)
    view |= {
        "built": built and built._asdict(),
        "facts": result_words.stage_facts(build) + budget_words.left_out_facts(build.design),
        "needs": advice_words.needs(spec, build),
        "budget": budget_view(build),
    }
    return {"conclusions": view, "advised": _offer(build, spec)}
