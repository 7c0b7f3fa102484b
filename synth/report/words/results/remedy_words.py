"""This module gives what would pass where nothing does: each remedy as the lines to write in the spec."""

from itertools import groupby

from synth.model.edits import Edit, Kind
from synth.model.given import in_words
from synth.model.spec import Spec
from synth.report.exports.design_file import entry_text
from synth.report.words.formats import figure
from synth.workshop.remedies.result import Remedies, Remedy

TITLE = "What would pass"
_NAMES: dict[Kind, str] = {
    "gear": "a gear",
    "longer arms": "longer arms",
    "shorter arms": "shorter arms",
    "both arms": "a wider arm limit",
    "pressure angle": "a wider pressure angle",
    "case": "a larger case",
    "chains": "another chain",
    "adjuster": "an adjuster",
    "tolerance": "a closer tolerance",
    "step": "a finer step",
    "swing": "a smaller swing",
    "range": "a shorter range",
    "accuracy": "a wider error",
    "materials": "other materials",
    "compensation": "a bimetal",
    "temperature range": "a narrower range of temperature",
    "spring": "a weaker spring",
    "pins": "smaller pins",
    "setting": "a finer setting",
}


def outlook(spec: Spec, remedies: Remedies) -> str:
    """Return a sentence to follow the verdict, if there is a remedy."""
    names = [_name(spec, remedy) for remedy in remedies.found]
    return f" It would take {in_words(names, 'or')}." if names else ""


def remedy_lead(remedies: Remedies) -> str:
    """Return what to say before the facts. It is empty where no remedy was sought."""
    if remedies.found:
        which = "This change" if len(remedies.found) == 1 else "Any one of these changes"
        return f"{which} to the spec is enough. A figure goes only as far as it must: go further for more margin."
    return "No one change to the spec was found that is enough, nor an obvious pair." if remedies.in_vain else ""


def remedy_facts(spec: Spec, remedies: Remedies) -> list[tuple[str, str]]:
    facts = [
        (_name(spec, remedy).capitalize(), _sentence(remedy, remedies.chains_overridden)) for remedy in remedies.found
    ]
    vain = set(remedies.in_vain)
    if "both arms" in vain:
        vain -= {"longer arms", "shorter arms"}
    names = [_kind(spec, kind) for kind in remedies.in_vain if kind in vain]
    reach = (
        "within reason; on a step, a figure that was not tried may still fit" if spec.limits.step else "within reason"
    )
    return facts + [("Tried in vain", f"{', '.join(names)} ({reach})")] * bool(names)


def _kind(spec: Spec, kind: Kind, lines: Edit = ()) -> str:
    keys = {line.key for line in lines}
    if kind == "gear" and spec.gear != 1:
        return "another gear ratio"
    if kind == "accuracy" and spec.standard:
        return "a coarser class"
    if kind == "adjuster" and "production.trim" in keys and "production.adjust" not in keys:
        return "a trim"
    return _NAMES[kind]


def _name(spec: Spec, remedy: Remedy) -> str:
    return " with ".join(_kind(spec, kind, remedy.lines) for kind in remedy.kinds)


def _sentence(remedy: Remedy, chains_overridden: bool) -> str:
    result = remedy.result
    used = result.built_utilisation or result.utilisation or 0
    share = "next to none" if used < 1e-4 else figure(100 * used, "%", 2 if used < 0.99 else 3)
    name = f"mechanism {result.chain}" if result.chain.isdigit() else result.chain
    built = " as built" * (result.built_utilisation is not None)
    if result.design and result.service_utilisation is not None:
        built = " as built and" * result.design.scatters + " in service"
    for length, expansion in (result.compensation or {}).items() if "compensation" in remedy.kinds else ():
        built += f", with {length} expanding by {figure(1e6 * expansion, 'ppm/K', 3)}"
    how = ", and run 'synth rank' without --chains" * (chains_overridden and "chains" in remedy.kinds)
    return f"Write {_written(remedy.lines)}{how}: {name} passes, using {share} of the envelope{built}."


def _written(lines: Edit) -> str:
    """Word a spec's lines, as in: range = [...] and travel = "2 mm" under [input], and swing = "40 deg"
    under [scale].
    """
    entries = ((*line.key.split("."), line.value) for line in lines)
    return ", and ".join(
        " and ".join(entry_text((key, value)) for _, key, value in same) + f" under [{table}]"
        for table, same in groupby(entries, key=lambda entry: entry[0])
    )
