"""This module edits a spec's document and reads it again, so that everything that depends on the edit follows."""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from synth.files.documents.specs import read_subject
from synth.model.edits import Edit
from synth.model.spec import Spec


def edited(spec: Spec, edit: Edit) -> Spec:
    """Return the spec with an edit applied, or raise InputError where the edited file would be refused."""
    document = deepcopy(dict(spec.source.document))
    for line in edit:
        table, _, key = line.key.partition(".")
        document.setdefault(table, {})[key] = deepcopy(line.value)
    reread = read_subject(document, Path(spec.source.file), [])
    assert isinstance(reread, Spec)
    # The user's own mechanisms stay the same objects, and the seed may have come from the command line.
    return replace(reread, mechanisms=spec.mechanisms, search=replace(reread.search, seed=spec.search.seed))
