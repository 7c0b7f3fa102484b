"""This module says in words where the spring acts, which way, and how strongly."""

from synth.model.spec import Spec
from synth.report.assembly.assembling import Assembly
from synth.report.assembly.spring import ReturnSpring, return_spring
from synth.report.words.making.dimension_words import part_names

_NO_ONE_SPRING = (
    "No one spring keeps every joint loaded one way over the whole travel, since a part turns back. "
    "Give each contact a spring of its own, between its two parts."
)


def spring_note(assembly: Assembly) -> str:
    """Return the note on the spring of an assembly that has the poses of its whole travel."""
    spec, spring = assembly.design.spec, return_spring(assembly)
    if not any(mechanism.is_mechanical for mechanism in assembly.design.mechanisms):
        return "None is needed, since the chain has no joint of its own."
    if spring is None:
        return _NO_ONE_SPRING
    name = part_names(assembly.design.stages, len(assembly.meshes))[spring.body]
    action = f"pushes the {name.title} along its arrow" if spring.port.slides else f"turns shaft {name.letter}"
    readings = "lower" if spring.against_reading else "higher"
    text = f"It {action}{_way(assembly, spring)}, towards the {readings} readings."
    if any(piece.contact and piece.contact.radius for piece in assembly.pieces):
        text += " Only that sense holds every ball against its flat on the side that is drawn."
    else:
        text += " It takes up the play of every joint before it."
    return f"{text} {_strength(spec)}"


def _way(assembly: Assembly, spring: ReturnSpring) -> str:
    view = next((view for view in assembly.views if view.faces(spring.port.axis)), None)
    if spring.port.slides or view is None:
        return ""
    counter = spring.sense * spring.port.axis @ view.axes[2] > 0
    return f" {'counter-' * bool(counter)}clockwise in the {view.name.lower()}"


def _strength(spec: Spec) -> str:
    stated = spec.service.spring
    if stated is None:
        return "The spec gives no strength: keep it light, and wound up over the whole travel."
    # The figures are quoted as the spec writes them, in the units by which the spring is bought.
    written = spec.source.document["spring"]
    text = f"At the output it gives {written['force' if spec.gives == 'length' else 'torque']} at the zero point"
    return text + (f", and its rate is {written['rate']}." if stated.rate else ", and throughout the travel.")
