"""This module gives the changes to make: a minimax of the envelope's share, within the slots and the limits, in round
figures.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from synth.calibration.forecast import Band, Forecast, Setting
from synth.calibration.minimax import minimax
from synth.formula.expression import Array
from synth.model.readings import Dial
from synth.model.spec import DEAD_POINT, INCH

_MOVE_PENALTY = 0.05  # moving an adjuster by its whole reach must gain this share of the error
_PAST_LIMIT = 1e4  # what a radian past the pressure angle's limit, or the arm limit's own length, counts as a share
_FURTHEST = 0.75  # of an adjuster's reach
_SHORT_MOVE = 0.04  # of its reach
_CLEARLY_BETTER = 1.15
_WORTH_DOING = 1.1
_MOST_MARGIN = 0.15  # of the least error: the most room that is left for doubt
_NEGLIGIBLE = 1e-4
_ROUNDING_COST, _UNNOTICED = 1.02, 0.01  # rounding may cost this factor on the error, and this share of the envelope
_SETTABLE = {"mm": (0.01, 0.001), "in": (0.001, 0.0001), "deg": (0.1, 0.01), "": (0.01, 0.001, 0.0001)}
"""These are the steps in which a fitter can set an adjuster, the easiest first."""
_POINTER_STEPS = (1e-2, 1e-3, 5e-4, 1e-4, 5e-5, 1e-5)  # times the span's power of ten
_FINER = (0.1, 0.01, 0.001)  # times the last of those, where nothing coarser brings the unit in


@dataclass(frozen=True, eq=False)
class Objective:
    """This class holds what to make least, and within which bounds on the adjusters' changes."""

    forecast: Forecast
    band: Band
    low: Array
    high: Array
    within_limits: bool = True

    def best(self, start: Setting | None = None) -> Setting:
        forecast, unit = self.forecast, self.forecast.fit.unit
        sizes = np.array([*(adjuster.reach for adjuster in unit.adjusters), forecast.spec.scale.swing])
        free = float(forecast.pinned_at is None)

        def turns(points: Array) -> Array:
            return points[-1] if free else forecast.pinned_turns(points[:-1])

        def rows(scaled: Array) -> Array:
            points = scaled * sizes[:, None]
            shares = forecast.shares(self.band, points[:-1], turns(points))
            return np.vstack([shares, -shares, _PAST_LIMIT * self.past_limits(points[:-1])])

        low, high = np.r_[self.low, -free * sizes[-1]] / sizes, np.r_[self.high, free * sizes[-1]] / sizes
        first = np.r_[start.changes, start.turn] / sizes if start else np.zeros(len(sizes))
        point = sizes * minimax(
            rows, np.clip(first, low, high), low, high, np.r_[np.full(len(self.low), _MOVE_PENALTY), 0]
        )
        return Setting(point[:-1], float(turns(point[:, None])[0]))

    def past_limits(self, changes: Array) -> Array:
        """Return the pressure angle's excess and then each arm's. A unit that is past a limit as found may stay so."""
        fit, x, limits = self.forecast.fit, self.forecast.x, self.forecast.spec.limits
        columns = np.column_stack([np.zeros(len(changes)), changes])
        angle, arms = fit.unit.pressure_angle(fit.guess, x, columns), fit.unit.arms(fit.guess, columns)
        if not self.within_limits:
            return angle[None, 1:] - max(DEAD_POINT, angle[0])
        excess = np.vstack([angle - limits.pressure_angle, 1 - arms / limits.arm[0], arms / limits.arm[1] - 1])
        return excess[:, 1:] - np.maximum(excess[:, :1], 0)

    def holding(self, index: int, change: float) -> "Objective":
        held = np.arange(len(self.low)) == index
        return replace(self, low=np.where(held, change, self.low), high=np.where(held, change, self.high))


@dataclass(frozen=True, eq=False)
class Advice:
    setting: Setting
    at_slot_end: tuple[str, ...] = ()
    """These are the adjusters that would go further if their slots let them."""
    past_limits: tuple[str, ...] = ()
    """These are the keys of [limits] that it must break to bring the unit in."""


def advise(forecast: Forecast, as_found: float) -> Advice:
    """Return the changes to make, or none if none is worth making. `as_found` is the worst reading's utilisation."""
    untouched = Setting(np.zeros(len(forecast.fit.unit.adjusters)))
    objective, setting = _best_objective(forecast)
    at_slot_end = tuple(_at_slot_end(forecast, setting))
    setting = _pointer_rounded(forecast, _rounded(objective, setting))
    before, after = forecast.utilisation(untouched), forecast.utilisation(setting)
    inside = max(as_found, before) <= 1
    brings_in = after <= 1 and not inside
    if not brings_in and (as_found if inside else before) <= _WORTH_DOING * after + _NEGLIGIBLE:
        return Advice(untouched, at_slot_end)
    angle, *arms = replace(objective, within_limits=True).past_limits(setting.changes[:, None])[:, 0] * _PAST_LIMIT > 1
    broken = {"limits.pressure_angle": angle, "limits.arm": any(arms)}
    return Advice(setting, at_slot_end, tuple(key for key in broken if broken[key] and not objective.within_limits))


def _best_objective(forecast: Forecast) -> tuple[Objective, Setting]:
    """Choose the objective, and return it with its best setting.

    The smooth curve is preferred, since it does not chase noise, unless the readings clearly ask for another.
    """
    whole_room = Objective(forecast, forecast.every_reading, *_room(forecast))
    objective, setting = _with_short_moves(replace(whole_room, band=forecast.smooth_curve))
    local = replace(objective, band=forecast.mean_reading)
    other = local.best(setting)
    if forecast.utilisation(setting, local.band) > _CLEARLY_BETTER * forecast.utilisation(other, local.band):
        objective, setting = local, other
    cautious, single = _with_margin(objective, setting), replace(objective, band=forecast.every_reading)
    tried = []
    for option in (cautious, single, whole_room, replace(whole_room, within_limits=False)):
        tried.append((option, option.best(setting)))
        if forecast.utilisation(tried[-1][1]) <= 1:
            return tried[-1]
    # Nothing brings the unit in. The nearest then counts every reading, but gains too little to break a limit for.
    nearest = min(forecast.utilisation(best) for _, best in tried[:-1])
    return next(option for option in tried if forecast.utilisation(option[1]) <= _ROUNDING_COST * nearest)


def _with_short_moves(objective: Objective) -> tuple[Objective, Setting]:
    """Tighten the bounds on the moves, since two adjusters that do much the same gain little by long ones, whose effect
    the sheet cannot foretell.
    """
    forecast = objective.forecast
    reach = np.array([adjuster.reach for adjuster in forecast.fit.unit.adjusters])
    options = [(objective, objective.best())]
    longest = np.abs(options[0][1].changes / reach).max(initial=0)
    while longest > _SHORT_MOVE:
        longest /= 2
        shorter = replace(
            objective, low=np.maximum(objective.low, -longest * reach), high=np.minimum(objective.high, longest * reach)
        )
        options.append((shorter, shorter.best()))
    return min(
        options, key=lambda option: forecast.utilisation(option[1], objective.band.widened(forecast.doubt(option[1])))
    )


def _with_margin(objective: Objective, plain: Setting) -> Objective:
    """Leave most room where the adjusters' effect is least sure: far from the zero point, where the pointer is set."""
    forecast = objective.forecast
    doubt = forecast.doubt(plain)
    least, doubtful = (forecast.utilisation(plain, band) for band in (objective.band, objective.band.widened(doubt)))
    if not least < doubtful < math.inf:
        return objective
    return replace(objective, band=objective.band.widened(doubt * min(1, _MOST_MARGIN * least / (doubtful - least))))


def _room(forecast: Forecast) -> tuple[Array, Array]:
    """Return how far each adjuster can go from where it seems to stand."""
    unit = forecast.fit.unit
    slots = np.array([adjuster.slot for adjuster in unit.adjusters]).reshape(-1, 2).T
    furthest = _FURTHEST * np.array([adjuster.reach for adjuster in unit.adjusters])
    stands = np.clip(unit.settings(forecast.fit.guess), *slots)
    low, high = np.clip(slots, -furthest, furthest) - stands
    return np.minimum(low, 0), np.maximum(high, 0)


def _at_slot_end(forecast: Forecast, setting: Setting) -> Iterator[str]:
    for adjuster, change, *ends in zip(forecast.fit.unit.adjusters, setting.changes, *_room(forecast), strict=True):
        if any(
            abs(change - end) < 1e-9 * adjuster.reach
            for end, slot in zip(ends, adjuster.slot, strict=True)
            if math.isfinite(slot)
        ):
            yield adjuster.name


def _rounded_by(
    forecast: Forecast, bands: Sequence[Band], exact: Setting, steps: Sequence[float], at: Callable[[float], Setting]
) -> Setting:
    """Return the setting `at` the first of the `steps` that costs little, or else at the last.

    Only a unit that the last step would leave outside its envelope gets a finer one.
    """

    def loses_pass(rounded: Setting) -> bool:
        return forecast.utilisation(exact) <= 1 < forecast.utilisation(rounded)

    least = {band: forecast.utilisation(exact, band) for band in bands}
    allowed = {band: share + (_ROUNDING_COST - 1) * min(share, 1) + _UNNOTICED for band, share in least.items()}
    for step in steps:
        trial = at(step)
        if not loses_pass(trial) and all(forecast.utilisation(trial, band) <= allowed[band] for band in bands):
            return trial
    for share in _FINER:
        if loses_pass(trial):
            trial = at(share * steps[-1])
    return trial


def _rounded(objective: Objective, exact: Setting) -> Setting:
    """Round one adjuster after another, with the rest set afresh to make up for it."""
    forecast, setting = objective.forecast, exact
    adjusters = forecast.fit.unit.adjusters
    for index in sorted(range(len(adjusters)), key=lambda i: adjusters[i].unit != "deg"):
        unit, size = adjusters[index].unit, adjusters[index].unit_size
        if unit == "mm" and forecast.spec.inches:
            unit, size = "in", INCH
        if adjusters[index].bought:
            # A bought part's figure may be of any size, so its steps are shares of its own decade.
            unit, size = "", size * 10 ** math.floor(math.log10(adjusters[index].reach / size))
        steps = [step * size for step in _SETTABLE[unit]]
        setting = _rounded_by(forecast, [objective.band], exact, steps, partial(_on_step, objective, setting, index))
        objective = objective.holding(index, setting.changes[index])
    return setting


def _on_step(objective: Objective, setting: Setting, index: int, step: float) -> Setting:
    """Return the best setting with one adjuster's change held at the nearest multiple of the step in its slot."""
    count = np.clip(
        round(setting.changes[index] / step), math.ceil(objective.low[index] / step), objective.high[index] // step
    )
    return objective.holding(index, count * step).best(setting)


def _pointer_rounded(forecast: Forecast, exact: Setting) -> Setting:
    """Bring the pointer to a round reading at the zero point, and to none much finer than the sheet was read to."""
    if forecast.pinned_at is not None:
        return exact
    spec, dial = forecast.spec, Dial(forecast.spec)
    place = forecast.deviation_at(spec.zero, exact.changes[:, None])
    reading, decade = dial.reading(place + exact.turn), 10.0 ** math.floor(math.log10(spec.span))

    def on_step(step: float) -> Setting:
        return replace(exact, turn=float((dial.place((reading / step).round() * step) - place)[0]))

    finest = min(forecast.points.readings.resolution, decade / 1000) / 2
    steps = [step for share in _POINTER_STEPS if (step := share * decade) > 0.99 * finest]
    return _rounded_by(forecast, [forecast.smooth_curve, forecast.every_reading], exact, steps, on_step)
