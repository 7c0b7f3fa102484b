"""These functions open and save files."""

import os
from pathlib import Path

from synth.api.arguments import Subject, as_design_or_study
from synth.errors import InputError
from synth.files.documents import specs
from synth.files.examples import example_files, example_path, kind_files
from synth.model.design import Design
from synth.model.study import Study
from synth.report.exports.study_file import subject_text
from synth.report.saving.output import write_files
from synth.report.saving.reruns import save_file

PathLike = str | os.PathLike[str]


def load(path: PathLike) -> Subject:
    """Read a spec, a design or a study, whichever the file holds.

    Parameters
    ----------
    path : str or path-like
        The TOML file.

    Returns
    -------
    Spec, Design or Study
        A design if the file has stages, a study if it has a model, and otherwise a spec.

    Raises
    ------
    InputError
        If the file cannot be read or used. The error names the file, the key and the cause.

    Examples
    --------
    >>> path, = synth.init("comparator.toml")
    >>> isinstance(synth.load(path), synth.Spec)
    True
    """
    return specs.load(Path(path))


def example(name: str) -> Subject:
    """Read one of the examples that come with synth.

    Parameters
    ----------
    name : str
        The example's name, as ``synth catalog`` lists it.

    Returns
    -------
    Spec, Design or Study
        What `load` returns for the example's file.

    Examples
    --------
    >>> synth.example("built-comparator").chain
    'sine+3'
    """
    return specs.load(example_path(name))


def save(subject: Design | Study, path: PathLike) -> Path:
    """Write a design or a study as a file that needs no other.

    A file that it was read from is never overwritten. Any other file in the way is kept under a new name, unless
    synth wrote it and it has not changed since.

    Parameters
    ----------
    subject : Design or Study
        What to write. For a result, pass its `design`.
    path : str or path-like
        The TOML file to write.

    Returns
    -------
    Path
        The file that was written.

    Examples
    --------
    >>> path = synth.save(synth.example("built-comparator"), "design.toml")
    >>> synth.load(path).chain
    'sine+3'
    """
    subject = as_design_or_study(subject)
    return save_file(Path(path), subject_text(subject), subject.source.inputs)


def init(path: PathLike = "spec.toml", example: str | None = None, *, kind: str | None = None) -> list[Path]:
    """Write a commented spec to start from, or copy an example with the files that it names.

    Nothing is overwritten.

    Parameters
    ----------
    path : str or path-like
        The file to write, or a folder to write spec.toml in.
    example : str, optional
        The name of an example to copy.
    kind : str, optional
        The kind of instrument, such as ``"pressure-gauge"``. The default is the kind that the file is named
        after, or else a comparator. It cannot go with `example`.

    Returns
    -------
    list of Path
        The files that were written, the TOML file first.

    Examples
    --------
    >>> path, = synth.init("gauge.toml", kind="pressure-gauge")
    >>> synth.load(path).unit
    'bar'
    """
    if example and kind:
        raise InputError("cannot go with an example; give one or the other", "kind")
    target = Path(path, "spec.toml") if Path(path).is_dir() else Path(path)
    files = example_files(example, target) if example else kind_files(kind, target)
    for file in files:
        if os.path.lexists(file):
            raise InputError("exists already, and init overwrites nothing; choose another name", file=str(file))
    return write_files(files, ())
