"""Equilibrium and virtual work, with positions from the separate kinematics."""

import numpy as np
import pytest
import reference
from instruments import instrument, stage

import synth

LEVERS = {"1": (30, 50), "2": (20, 50), "3": (30, 10), "4": (20, 10), "5": (30, 20), "6": (20, 30), "7": (20, 30)}
SIZES = {name: {"r": r, "l": l} for name, (r, l) in (LEVERS | {"8": (30, 20)}).items()} | {
    "sine": {"k": 12},
    "tangent": {"k": 12},
    "slidercrank": {"crank": 15, "rod": 40, "offset": 12},
    "fourbar": {"crank": 40, "coupler": 120, "rocker": 80, "frame": 100},
}
SLIDING = ("sine", "tangent", "slidercrank")
SPATIAL = ("5", "6", "7", "8")
POSITIONS = 7


def drawn(name, random):
    sizes = {key: size * random.uniform(0.95, 1.05) for key, size in SIZES[name].items()}
    start = random.uniform(50, 120) if name == "fourbar" else random.uniform(-4, 4)
    return stage(name, start, int(random.choice([-1, 1])) if name in ("fourbar", "slidercrank") else None, **sizes)


def solved(stages, torque, loads=()):
    """The forces, the travel at each position, and the driving effort in N or N·mm."""
    slides = stages[0]["mechanism"] in SLIDING
    load = {"torque": f"{torque} N*mm"} | ({"force": list(loads)} if loads else {})
    span = {"range": "±0.6 mm" if slides else "±3 deg"}
    design = instrument(*stages, input=span, envelope={"E": "1 %"}, load=load)
    found = synth.forces(design, positions=POSITIONS)
    if slides:
        return found, found.positions, found.drive.force
    return found, np.radians(found.positions), 1000 * found.drive.force


def slope(function, travel):
    return (function(travel + 1e-5) - function(travel - 1e-5)) / 2e-5


def cross(a, b):
    return (np.conj(a) * b).imag


def links(entry, travel):
    """For a plane stage: each link's origin and direction, then its two moving joints, as complex numbers."""
    name, size, start = entry["mechanism"], entry["dimensions"], np.radians(entry["start"])
    beta = reference.angle(name, size, travel, start, entry.get("branch", 1))[0]
    driver, driven, still = np.exp(1j * (start + travel)), np.exp(1j * beta), 0j * travel
    if name in ("sine", "tangent"):
        touch = size["k"] * (driven if name == "sine" else 1 + 1j * np.tan(beta))
        return {"driver": (1j * travel, 1j + still), "driven": (still, driven)}, (touch, touch)
    if name == "slidercrank":
        pin = size["crank"] * driven
        rise = entry["branch"] * np.sqrt(size["rod"] ** 2 - (size["offset"] - pin.real) ** 2)
        slider = size["offset"] + 1j * (pin.imag + rise)
        rod = slider, (pin - slider) / size["rod"]
        return {"driver": (slider, 1j + still), "rod": rod, "driven": (still, driven)}, (slider, pin)
    if name == "fourbar":
        b, c = size["crank"] * driver, size["frame"] + size["rocker"] * driven
        coupler = b, (c - b) / size["coupler"]
        return {"driver": (still, driver), "coupler": coupler, "driven": (size["frame"] + still, driven)}, (b, c)
    # The driven lever of Nos. 1 and 2 points back at the driver, and turns the other way.
    driven = -driven.conj() if name in ("1", "2") else driven
    touch = size["r"] * driver if name in ("1", "3") else size["l"] + size["r"] * driven
    return {"driver": (still, driver), "driven": (size["l"] + still, driven)}, (touch, touch)


class Load:
    """A random force at a random point of a link."""

    def __init__(self, link, random, follows=None, number=1):
        self.link, self.at, self.vector = link, complex(*random.uniform(-30, 30, 2)), complex(*random.uniform(-9, 9, 2))
        self.follows = bool(random.integers(2)) if follows is None else follows
        self.table = {
            "stage": number,
            "link": link,
            "at": [f"{self.at.real} mm", f"{self.at.imag} mm"],
            "force": [f"{self.vector.real} N", f"{self.vector.imag} N"],
            "follows": self.follows,
        }

    def point(self, entry, travel):
        origin, direction = links(entry, travel)[0][self.link]
        return origin + self.at * direction

    def force(self, entry, travel):
        return self.vector * (links(entry, travel)[0][self.link][1] if self.follows else 1)

    def power(self, entry, drive, travel):
        """The work for a unit of the chain's travel, where `drive` gives what enters the stage."""
        velocity = slope(lambda u: self.point(entry, drive(u)), travel)
        return (np.conj(self.force(entry, drive(travel))) * velocity).real


def test_every_mechanism_of_the_catalog_is_covered():
    """Those that are not here are in test_thrust.py."""
    elsewhere = *reference.GIVE_LENGTHS, *reference.BOUGHT, "rack", "hooke", "couplerangle"
    assert set(instrument().mechanisms) == {*SIZES, *elsewhere}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", [name for name in SIZES if name not in SPATIAL])
def test_each_link_of_a_plane_stage_is_in_equilibrium_and_virtual_work_holds(name, seed):
    random = np.random.default_rng([seed, *name.encode()])
    entry, torque = drawn(name, random), random.uniform(-300, 300)
    loads = [Load(link, random) for link in links(entry, np.zeros(1))[0] for _ in range(seed)]
    found, travel, effort = solved([entry], torque, [load.table for load in loads])

    power = torque * slope(lambda u: reference.chain([entry], u)[0], travel)
    power += sum(load.power(entry, np.positive, travel) for load in loads)
    assert effort == pytest.approx(-power, rel=1e-6, abs=1e-6)

    frames, (first, second) = links(entry, travel)
    vectors = [joint.components[0] + 1j * joint.components[1] for joint in found.joints]
    support, pull, push, bearing = vectors[0], vectors[1], vectors[-2], vectors[-1]
    acting = {link: [(first, pull), (second, -push)] for link in frames}
    acting["driver"] = [(0, support + (1j * effort if name in SLIDING else 0)), (first, -pull)]
    acting["driven"] = [(second, push), (frames["driven"][0], bearing)]
    for load in loads:
        acting[load.link].append((load.point(entry, travel), load.force(entry, travel)))
    couples = {"driver": effort, "driven": -torque if name in ("1", "2") else torque}
    for link, forces in acting.items():
        assert sum(force for _, force in forces) == pytest.approx(0, abs=1e-8)
        if not (link == "driver" and name in SLIDING):  # A guide takes any moment.
            assert sum(cross(at, force) for at, force in forces) + couples.get(link, 0) == pytest.approx(0, abs=1e-7)
    for joint, vector in zip(found.joints, vectors, strict=True):
        assert joint.force == pytest.approx(np.abs(vector))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SPATIAL)
def test_each_link_of_a_spatial_stage_is_in_equilibrium_and_virtual_work_holds(name, seed):
    random = np.random.default_rng([seed, int(name)])
    entry, torque = drawn(name, random), random.uniform(-300, 300)
    on_driver, on_driven = Load("driver", random, follows=True), Load("driven", random, follows=True)
    found, travel, effort = solved([entry], torque, [on_driver.table, on_driven.table])
    driver_moment, driven_moment = (cross(load.at, load.vector) for load in (on_driver, on_driven))
    ratio = slope(lambda u: reference.chain([entry], u)[0], travel)
    assert effort == pytest.approx(-driver_moment - (torque + driven_moment) * ratio, rel=1e-6)

    # The driver turns about z, from the x axis. The driven shaft lies along −x, with its lever upright at β = 0.
    r, l, alpha = *entry["dimensions"].values(), np.radians(entry["start"]) + travel
    beta = reference.lever(name, alpha, r, l)[0]
    in_plane = r * np.exp(1j * alpha) if name in ("5", "8") else l * (1 + 1j * np.tan(alpha))
    height = {"5": l, "6": r * np.cos(beta), "7": r, "8": l * np.cos(beta)}[name]
    support, push, bearing = (joint.components for joint in found.joints)
    assert effort + driver_moment == pytest.approx(cross(in_plane, push[0] + 1j * push[1]))
    assert height * push[1] - in_plane.imag * push[2] == pytest.approx(-torque - driven_moment)
    first, second = on_driver.vector * np.exp(1j * alpha), on_driven.vector * np.exp(1j * beta)
    assert support - push + [first.real, first.imag, 0 * alpha] == pytest.approx(0, abs=1e-9)
    assert bearing + push + [0 * alpha, second.imag, second.real] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "chain", ["sine+3+4", "tangent+1+2", "slidercrank+fourbar", "fourbar+fourbar", "5+2+7", "sine+6+8+1"]
)
def test_virtual_work_holds_for_stages_in_series(chain):
    random = np.random.default_rng(list(chain.encode()))
    stages, torque = [drawn(name, random) for name in chain.split("+")], random.uniform(-300, 300)
    loads = [
        (place, Load(link, random, number=place + 1))
        for place, entry in enumerate(stages)
        if entry["mechanism"] not in SPATIAL
        for link in links(entry, np.zeros(1))[0]
    ]
    _, travel, effort = solved(stages, torque, [load.table for _, load in loads])
    power = torque * slope(lambda u: reference.chain(stages, u)[0], travel)
    for place, load in loads:
        power += load.power(stages[place], lambda u, place=place: reference.chain(stages[:place], u)[0], travel)
    assert effort == pytest.approx(-power, rel=1e-6)
