"""This module gives the bands of the setting, the centring and the set-back, and what it takes to hold them."""

from synth.model.built.sources import SET_BACK
from synth.model.design import Design
from synth.model.given import in_words
from synth.model.rounding import rounded_down
from synth.model.spec import Spec
from synth.model.variation.tolerances import Tolerance
from synth.report.words.callouts import deviations_of, drawing_unit, plain_number, with_unit
from synth.report.words.formats import length
from synth.workshop.advice.bench import BENCH, at_the_marks, bands_that_apply

EXACT = "not stated (taken as exact)"
_BY_EYE = 0.9 * BENCH["setting"].ample
_ROUNDED = 0.9
"""A band that was rounded down to this share of the bench's finest still counts as that."""
_NAMES = {"setting": "the setting", "centring": "the dial's centring", SET_BACK: "the set-back"}
_MEANS = {
    "setting": "a measuring microscope or a sensor",
    "centring": "a dial that is graduated on its own shaft",
    SET_BACK: "flats that are lapped to gauge blocks",
}


def band_text(spec: Spec, key: str) -> str:
    """Return a band of `[production]` with its unit, such as ±0.02 mm. It is empty where the spec has none."""
    is_setting = key == "setting"
    unit, factor = drawing_unit(spec, spec.output_unit if is_setting else "mm")
    ends = deviations_of(Tolerance(spec.production.bands.get(key, 0.0)), 0.0, factor)
    return f"±{with_unit(plain_number(rounded_down(ends[1], 2) if is_setting else ends[1]), unit)}" if ends else ""


def _in_mm(spec: Spec, key: str) -> float:
    """Return a band as a length, which for the setting is at the marks. It is 0 where it is not known."""
    if key == "setting" and spec.is_signal:
        return 0.0
    return spec.production.bands.get(key, 0.0) * ((at_the_marks(spec) or 0) if key == "setting" else 1)


def bench_facts(design: Design) -> list[tuple[str, str]]:
    """Return labelled facts about the setting and the dial's centring, and what is too fine for a bench."""
    spec, applying, facts = design.spec, bands_that_apply(design), []
    if "setting" in applying or "setting" in spec.production.bands:
        facts.append(("Setting", _setting(spec)))
    if "centring" in applying:
        text = EXACT
        if (band := band_text(spec, "centring")) and spec.dial:
            text = (
                f"{band} each way, from the pointer's shaft to the centre of the marks, on a dial "
                f"{length(spec, spec.dial)} across. Check it by the gap between the pointer's tip and the marks' arc."
            )
        facts.append(("Dial's centring", text))
    return facts + [("Beyond a bench", text) for text in [beyond_the_bench(design)] if text]


def _setting(spec: Spec) -> str:
    band, at_marks = band_text(spec, "setting"), _in_mm(spec, "setting")
    if not band:
        return EXACT + ". No band will do where the limit shrinks to nothing." * bool(spec.envelope.pinches.size)
    what = {"angle": "pointer", "length": "scale"}.get(spec.gives, "offset")
    text = f"{band}, for the {what} and for each reading of an adjustment"
    if not at_marks:
        return f"{text}."
    means = "under a lens" if at_marks >= _ROUNDED * BENCH["setting"].finest else f"with {_MEANS['setting']}"
    where = f" That is {length(spec, at_marks, 2)} at the marks." * (spec.gives == "angle")
    return f"{text}.{where} Read it {'by eye' if at_marks >= _BY_EYE else means}, against a standard at the input."


def beyond_the_bench(design: Design) -> str:
    """Return what it takes to hold the bands that are finer than an ordinary bench holds, or nothing if none is."""
    spec = design.spec
    fine = [key for key in bands_that_apply(design) if 0 < _in_mm(spec, key) < _ROUNDED * BENCH[key].finest]
    if not fine:
        return ""
    bands = [
        f"{_NAMES[key]} to ±{length(spec, _in_mm(spec, key), 2)}{' at the marks' * (key == 'setting')}" for key in fine
    ]
    geared = " A gear or a longer pointer would ease that." * (fine != [SET_BACK] and spec.gives == "angle")
    means = in_words([_MEANS[key] for key in fine])
    return f"An ordinary bench cannot hold {in_words(bands)}: it takes {means}.{geared}"


def bands_in_words(design: Design) -> list[str]:
    """Return a phrase for each band that a design has, such as "the set-back to ±0.02 mm"."""
    spec, phrases = design.spec, []
    for key in bands_that_apply(design):
        if band := band_text(spec, key):
            dial = f" on a dial of {length(spec, spec.dial)}" if key == "centring" and spec.dial else ""
            phrases.append(f"{_NAMES[key]} to {band}{dial}")
    return phrases
