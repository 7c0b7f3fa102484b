"""synth does the accuracy synthesis of lever and rod mechanisms for measuring instruments.

    spec = synth.load("comparator.toml")
    ranking = synth.rank(spec)
    synth.check(ranking.best.design).x0

The names in `__all__` are the public API, and the subpackages are not part of it. The examples in their
docstrings assume `import synth`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from synth.version import __version__ as __version__
from synth.viewable import Viewable as _Viewable

if TYPE_CHECKING:
    from synth.accuracy.result import Result as Result
    from synth.api.calibration import blank_sheet as blank_sheet
    from synth.api.calibration import calibrate as calibrate
    from synth.api.checking import check as check
    from synth.api.files import example as example
    from synth.api.files import init as init
    from synth.api.files import load as load
    from synth.api.files import save as save
    from synth.api.ranking import Ranking as Ranking
    from synth.api.reference import expand as expand
    from synth.api.reference import mechanisms as mechanisms
    from synth.api.scatter import allocate as allocate
    from synth.api.scatter import forces as forces
    from synth.api.scatter import optimise as optimise
    from synth.api.scatter import tolerance as tolerance
    from synth.api.synthesis import design as design
    from synth.api.synthesis import problem as problem
    from synth.api.synthesis import rank as rank
    from synth.api.synthesis import tradeoff as tradeoff
    from synth.calibration.result import Calibration as Calibration
    from synth.errors import InputError as InputError
    from synth.model.design import Design as Design
    from synth.model.design import Stage as Stage
    from synth.model.spec import Spec as Spec
    from synth.model.study import Study as Study
    from synth.report.front import Front as Front

# Loaded on first use, so that the command line starts at once.
_HOMES = {
    "accuracy.result": ("Result",),
    "api.calibration": ("blank_sheet", "calibrate"),
    "calibration.result": ("Calibration",),
    "api.checking": ("check",),
    "api.files": ("example", "init", "load", "save"),
    "api.reference": ("expand", "mechanisms"),
    "api.scatter": ("allocate", "forces", "optimise", "tolerance"),
    "api.synthesis": ("design", "problem", "rank", "tradeoff"),
    "report.front": ("Front",),
    "api.ranking": ("Ranking",),
    "model.study": ("Study",),
    "model.design": ("Design", "Stage"),
    "errors": ("InputError",),
    "model.spec": ("Spec",),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)
_Viewable._views = lambda: import_module("synth.report.notebook")


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"synth.{module}"), name)
    raise AttributeError(f"module 'synth' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
