"""This module says in words how a movement lies in its case, and how its shafts are carried."""

import math
from collections.abc import Iterator

from synth.model.given import in_words
from synth.report.assembly.assembling import Assembly
from synth.report.assembly.solids import Shape
from synth.report.words.callouts import plain_number
from synth.report.words.making import instrument_words
from synth.report.words.making.dimension_words import part_names

_SIDES = {-1: ("behind", "back", "front"), 1: ("in front of", "front", "back")}


def layout_facts(assembly: Assembly) -> list[tuple[str, str]]:
    """Return the notes on the case, the input's place and the crossings, each with its label."""
    return [*_room(assembly), *_input(assembly), *_crossings(assembly)]


def _room(assembly: Assembly) -> Iterator[tuple[str, str]]:
    spec = assembly.design.spec
    case = spec.layout and spec.layout.case
    if not (allowed := case or spec.dial):
        return
    needed = assembly.diameter
    sizes = instrument_words.overall(spec, needed), f"{spec.shown_length(allowed):.6g} {spec.length_unit}"
    text = f"Over the whole travel, the parts take a diameter of {sizes[0]} about the pointer's shaft"
    if case:
        yield "Case", f"{text}, not counting the input and the pointer. The case has {sizes[1]}."
    elif needed > allowed:
        yield "Size", f"{text}. The movement is larger than its dial of {sizes[1]}."


def _input(assembly: Assembly) -> Iterator[tuple[str, str]]:
    spec, layout = assembly.design.spec, assembly.design.spec.layout
    if layout is None or layout.at is None:
        return
    x, y = (plain_number(spec.shown_length(length), 4) for length in (layout.at.real, layout.at.imag))
    place = f"at x {x}, y {y} {spec.length_unit} from the pointer's shaft, seen from the front"
    if layout.direction is None:
        yield "Input", f"Its shaft is {place}."
    else:
        heading = f"{math.degrees(layout.direction):.6g}° counter-clockwise from x"
        yield "Input", f"At the zero point its tip is {place}. It moves at {heading} as the reading rises."


def _crossings(assembly: Assembly) -> Iterator[tuple[str, str]]:
    bearings, design = assembly.bearings, assembly.design
    if bearings is None:
        yield "Crossings", "They are checked only where every stage is plane and drawn. See that each shaft has room."
        return
    names = part_names(design.stages, len(design.spec.train.meshes))

    def name(shape: Shape) -> str:
        if shape.body is None:
            return f"the {'coupler' if shape.role == 'coupler' else shape.part} of stage {shape.stage}"
        title, letter = names[shape.body].title.partition(",")[0], names[shape.body].letter
        if shape.part == "shaft":
            return f"shaft {letter}".strip()
        return f"the gear on {letter}" if shape.stage > len(design.stages) else title if letter else f"the {title}"

    sentences = []
    for end in bearings.short_ends:
        where, near, far = _SIDES[end.side]
        shaft = f"shaft {names[end.body].letter}".strip()
        other = next((other for other in bearings.short_ends if other.body == end.body and other is not end), None)
        if end.bridged:
            how = f"it ends short in a bridge on the {near} plate"
        elif other is None or other.bridged:
            how = f"it ends at its hub, and a long bush at the {far} carries it alone"
        else:
            how = "it ends at its hub, and has no bearing as drawn: set the levers further apart for a bridge"
        sentences.append(f"{shaft} is crossed by {name(end.crossed_by)} {where} its hub, so {how}.")
    if sentences:
        yield "Shafts", " ".join(text[0].upper() + text[1:] for text in sentences) + " The side view shows the planes."
    if pairs := list(dict.fromkeys(f"{name(first)} strikes {name(second)}" for first, second in bearings.strikes)):
        yield "Collision", f"As drawn, {in_words(pairs)} within the travel. Reshape or crank the parts to clear."
    elif not sentences:
        yield "Crossings", "Over the whole travel, no part crosses a shaft or another part in its plane."
