"""The keys of `[scale]` that give the gear train."""

import math
import re
from dataclasses import replace

from synth.errors import InputError, quoted
from synth.files.attachments import Attachments
from synth.files.section import Section
from synth.files.values.numbers import DIAMETER, read_number, with_plain_signs
from synth.files.values.units import LENGTH, NUMBER
from synth.model.design import FrozenDict
from synth.model.findings import INCH, warning
from synth.model.gears import FEWEST_TEETH, MOST_MESHES, Teeth, is_whole, nearest_teeth, ratio_of
from synth.model.kinematics.quantities import with_article
from synth.model.spec import Spec

_TIMES = re.compile(r"(?i)([\d.,]+) ?(?:[x×]|times)|[x×] ?([\d.,]+)")
_RATIO = re.compile(r"([\d.,]+) ?(?::|/|to) ?([\d.,]+)")
_TEETH = re.compile(r"(\d{1,4}) ?([/:]) ?(\d{1,4})")
_DIAMETRAL_PITCH = re.compile(r"(?i)([1-9]\d{0,2}) ?(?:DP|P)")
_MODULES = 0.02, 20  # mm


def with_gears(spec: Spec, scale: Section, making: Section, attachments: Attachments) -> Spec:
    """Return the spec with its gear ratio, what it states of the teeth and their size, and their run-out."""
    for key in ("pinion", "module"):
        if key in scale and spec.gives != "angle":
            raise scale.error(key, f"is for a pointer that turns, but this output is {with_article(spec.gives)}")
    if "gear" in scale and spec.is_signal:
        raise scale.error("gear", f"drives a pointer, but this output is {with_article(spec.gives)}; leave it out")
    teeth = _teeth(scale)
    ratio = ratio_of(teeth) if isinstance(scale.get("gear", 1), list) else _ratio(scale, spec, attachments)
    production = replace(spec.production, pinion=_pinion(scale))
    spec = replace(spec, gear=ratio, teeth=teeth, module=_module(scale), production=production)
    _require_one_size(spec, scale)
    if not spec.train.has_teeth:
        _say_that_no_teeth_fit(spec, scale, attachments)
    return _with_run_out(spec, making)


def _teeth(scale: Section) -> Teeth:
    """Return the teeth that are stated. A single "10/1" or "30:12" is only a ratio."""
    written = scale.get("gear", 1)
    if not isinstance(written, list):
        match = _TEETH.fullmatch(with_plain_signs(str(written)[:200]))
        pair = (int(match[1]), int(match[3])) if match and match[2] == "/" else (0, 0)
        return (pair,) if min(pair) >= FEWEST_TEETH else ()
    if not 1 <= len(written) <= MOST_MESHES:
        raise scale.error("gear", f'must list from 1 to {MOST_MESHES} meshes, such as ["120/12", "100/10"]')
    teeth = []
    for text in scale.texts("gear"):
        match = _TEETH.fullmatch(with_plain_signs(text[:200]))
        if not match or min(int(match[1]), int(match[3])) < FEWEST_TEETH:
            cause = f"each mesh is its driving teeth over its driven, at least {FEWEST_TEETH} of each"
            raise scale.error("gear", f'{cause}, such as "120/12", not {quoted(text)}')
        teeth.append((int(match[1]), int(match[3])))
    return tuple(teeth)


def _ratio(section: Section, spec: Spec, attachments: Attachments) -> float:
    """Return the pointer's turns to one of the output's, which are the driving teeth over the driven."""
    written = section.get("gear", 1)
    if isinstance(written, str) and (times := _TIMES.fullmatch(with_plain_signs(written[:200]))):
        return Section({"gear": times[1] or times[2]}, section.path).positive("gear", NUMBER).value
    match = _RATIO.fullmatch(with_plain_signs(written[:200])) if isinstance(written, str) else None
    if not match:
        return section.positive("gear", NUMBER, default="1").value
    with section.blame("gear"):
        pointer, output = (read_number(part)[0] for part in match.groups())
        if not pointer or not output:
            raise InputError(f"must be greater than zero, but is {match[0]}")
    gear = pointer / output
    turns = "turns of the pointer" if spec.gives == "angle" else "mm of the pointer's travel"
    read = f"{section.name('gear')} {match[0]} is read as {gear:.6g} {turns} to one of the chain's output"
    if gear < 1:
        doubt = f'{read}; if the pointer turns the faster, write "{match[2]}:{match[1]}"'
        attachments.findings.append(warning("reducing-gear", doubt, key=section.name("gear")))
    else:
        attachments.notes.append(read)
    return gear


def _pinion(scale: Section) -> float | None:
    if "pinion" not in scale:
        return None
    return scale.positive("pinion", LENGTH).value / (2 if DIAMETER.match(scale.text("pinion")) else 1)


def _module(scale: Section) -> float | None:
    if "module" not in scale:
        return None
    pitch = _DIAMETRAL_PITCH.fullmatch(scale.text("module"))
    module = INCH / int(pitch[1]) if pitch else scale.positive("module", LENGTH).value
    if not _MODULES[0] <= module <= _MODULES[1]:
        raise scale.error("module", f"must be from {_MODULES[0]} to {_MODULES[1]} mm, but is {module:g} mm")
    if "gear" not in scale:
        raise scale.error("module", 'needs a gear; add scale.gear, such as "120/12"')
    return module


def _require_one_size(spec: Spec, scale: Section) -> None:
    """Refuse a pinion's radius that contradicts the module."""
    if not (spec.module and spec.production.pinion):
        return
    count = 2 * spec.production.pinion / spec.module
    if not is_whole(count) or round(count) < FEWEST_TEETH or (spec.teeth and round(count) != spec.teeth[-1][1]):
        wanted = spec.teeth[-1][1] if spec.teeth else f"a whole number from {FEWEST_TEETH} up"
        cause = f"has {count:.6g} teeth of module {spec.module:g} mm, not {wanted}"
        raise scale.error("pinion", f"{cause}; leave it out, since the teeth and the module settle it")


def _say_that_no_teeth_fit(spec: Spec, scale: Section, attachments: Attachments) -> None:
    """Refuse a module that no teeth can have. With no module the ratio stands, as that of a band or a roller would."""
    pinion, nearest = spec.production.pinion, nearest_teeth(spec.gear)
    cause = f"no whole teeth give a ratio of exactly {spec.gear:.10g}"
    if pinion:
        cause += f" with a pinion of {pinion:g} mm pitch radius on {'this' if spec.module else 'a standard'} module"
    advice = ""
    if nearest:
        meshes = ", ".join(f'"{wheel}/{driven}"' for wheel, driven in nearest)
        advice = f"; write gear = {meshes if len(nearest) == 1 else f'[{meshes}]'}"
        if not math.isclose(ratio_of(nearest), spec.gear):
            advice += f", which is {ratio_of(nearest):.6g},"
        advice += " to design for gears that can be cut"
    if spec.module:
        raise scale.error("gear", cause + advice)
    attachments.notes.append(f"{scale.name('gear')}: {cause}, so only pitch circles are drawn{advice}")


def _with_run_out(spec: Spec, making: Section) -> Spec:
    if "eccentricity" not in making:
        return spec
    if not spec.train.sized:
        cause = 'needs the pitch radius of the pinion; add scale.pinion, such as "1.5 mm", or scale.module'
        raise making.error("eccentricity", cause)
    run_out = making.positive("eccentricity", LENGTH, or_zero=True).value
    radius = min(mesh.pinion for mesh in spec.train.meshes)
    if run_out >= radius:
        raise making.error("eccentricity", f"must be less than the pinion's pitch radius, {radius:g} mm")
    bands = FrozenDict(spec.production.bands, **({"eccentricity": run_out} if run_out else {}))
    return replace(spec, production=replace(spec.production, bands=bands))
