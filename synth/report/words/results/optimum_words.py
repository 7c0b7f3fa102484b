"""What has been proved of a chain's optimum, and of all the simpler chains, in plain words."""

from collections.abc import Sequence

from synth.accuracy.result import Result
from synth.model.spec import Spec
from synth.report.proof_note import shown_bound


def bound_facts(spec: Spec, row: Result) -> list[tuple[str, str]]:
    """Return the sentence on the chain's lower bound, with its heading, if it has one."""
    if not row.lower_bound:
        return []
    text = (
        f"proved: no {row.chain} {_scope(spec, [row])} has a utilisation under {shown_bound(row.lower_bound)} in theory"
    )
    if row.lower_bound > 1:
        return [("Lower bound", f"{text}, so it cannot pass")]
    return [("Lower bound", text + ("; the best found is within 1 % of that" if row.optimum_proved else ""))]


def simpler_chains(spec: Spec, rows: Sequence[Result], build: Result | None) -> str:
    """Return a sentence if it is proved that none of the chains that are simpler than the one to `build` can pass."""
    simpler = [row for row in rows if build is None or row.chain.count("+") < build.chain.count("+")]
    if not simpler or not all((row.lower_bound or 0) > 1 for row in simpler):
        return ""
    if len(simpler) == 1:
        return f" Proved: {simpler[0].chain} cannot pass {_scope(spec, simpler)}."
    which = f"{len(simpler):,} {'simpler ' * bool(build)}chains"
    return f" Proved: none of the {which} that were ranked can pass {_scope(spec, simpler)}."


def _scope(spec: Spec, rows: Sequence[Result]) -> str:
    free = all(spec.frees_starts(tuple(stage.mechanism for stage in row.stages)) for row in rows)
    return "within the limits" + " and with zero start angles" * (not free)
