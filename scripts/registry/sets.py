"""Chooses the Helmert transformations, and compares each with the others on its datum."""
import math
import statistics
from dataclasses import dataclass

from choices import Datum
from projdb import Box, Registry

# Methods, and whether they are in the position vector convention.
METHODS = {9603: False, 9606: True, 9607: False, 9636: False, 1063: True}
GEOCENTRIC_METHODS = {1031: False, 1032: False, 1033: True, 1034: False, 1061: True}
# Exact factors for the usual units, whose values must keep their bits.
METRES = {9001: 1, 1025: 1e-3, 1033: 1e-2}
ARCSEC = {None: 0, 9104: 1, 9109: 0.648 / math.pi, 9101: 648000 / math.pi, 1031: 1e-3, 9113: 0.324}
PPM = {None: 0, 9202: 1, 1028: 1e-3}
UNKNOWN_ACCURACY = 999

# Two sets disagree if they are further apart than this many times the sum of their accuracies,
# plus the distortion that an old network has between two neighbouring areas.
TOLERANCE_FACTOR, DISTORTION_M = 3, 10
TOUCHING_DEG = 0.1


@dataclass
class Helmert:
    """A record of the registry."""
    code: int
    source: int  # geographic systems
    target: int
    geocentric: bool  # the others are defined for longitude and latitude only
    position_vector: bool
    values: tuple[float, ...]  # metres, arc seconds, parts per million
    centre: tuple[float, float, float] | None
    accuracy_m: float | None
    area: Box
    superseded_by: int | None

    @property
    def has_doubtful_unit(self) -> bool:
        """gkutm refuses a scale in parts per million that looks like a plain factor."""
        return 0 < abs(self.values[6]) < 1e-4

    def shift(self, lon: float, lat: float) -> list[float]:
        """East and north, in metres. A sphere is close enough to compare two sets."""
        lam, phi = math.radians(lon), math.radians(lat)
        up = (math.cos(phi) * math.cos(lam), math.cos(phi) * math.sin(lam), math.sin(phi))
        east = (-math.sin(lam), math.cos(lam), 0)
        north = (-math.sin(phi) * math.cos(lam), -math.sin(phi) * math.sin(lam), math.cos(phi))
        arm = [6371000 * u - c for u, c in zip(up, self.centre or (0, 0, 0))]
        turn = [math.radians(r / 3600) * (1 if self.position_vector else -1) for r in self.values[3:6]]
        moved = [self.values[i] + self.values[6] * 1e-6 * arm[i]
                 + turn[i - 2] * arm[i - 1] - turn[i - 1] * arm[i - 2] for i in range(3)]
        return [sum(m * a for m, a in zip(moved, axis)) for axis in (east, north)]


@dataclass
class Set:
    """A record between a local datum and the global one."""
    record: Helmert
    local: Datum
    target: Datum
    from_local: bool

    def shift(self, lon: float, lat: float) -> list[float]:
        return [metres if self.from_local else -metres for metres in self.record.shift(lon, lat)]


def read_records(registry: Registry) -> list[Helmert]:
    found = []
    for row in registry.helmert_transformations():
        source, target = (registry.horizontal(row[end]) for end in ('source_crs_code', 'target_crs_code'))
        position_vector = (METHODS | GEOCENTRIC_METHODS).get(row['method_code'])
        if not source or not target or position_vector is None or registry.geographic[source].prime_meridian:
            continue
        found.append(Helmert(
            row['code'], source, target, row['method_code'] in GEOCENTRIC_METHODS, position_vector,
            (*(row[t] * METRES[row['translation_uom_code']] for t in ('tx', 'ty', 'tz')),
             *((row[r] or 0) * ARCSEC[row['rotation_uom_code']] for r in ('rx', 'ry', 'rz')),
             (row['scale_difference'] or 0) * PPM[row['scale_difference_uom_code']]),
            None if row['px'] is None else (row['px'], row['py'], row['pz']),
            row['accuracy'], registry.area('helmert_transformation', row['code']),
            row['superseded_by']))
    return found


def choose(records: list[Helmert], datums: list[Datum]) -> list[Set]:
    owners = {code: datum for datum in datums for code in datum.geographic}
    found = []
    for record in records:
        source, target = owners.get(record.source), owners.get(record.target)
        if source and target and source.is_global != target.is_global:
            found.append(Set(record, source, target, True) if target.is_global else Set(record, target, source, False))
    return found


def common_place(a: Box, b: Box) -> tuple[float, float] | None:
    """The middle of what two areas share, if they overlap or touch."""
    west, south = max(a[0], b[0]), max(a[1], b[1])
    east, north = min(a[2], b[2]), min(a[3], b[3])
    if west - east > TOUCHING_DEG or south - north > TOUCHING_DEG:
        return None
    return (west + east) / 2, (south + north) / 2


def departure_m(one: Set, sets: list[Set]) -> float | None:
    """How far a set lies from its neighbours if it disagrees with most of them, else None.

    The registry often repeats a set for a second target, so equal values count once.
    """
    neighbours = {}
    for other in sets:
        ours, theirs = one.record, other.record
        place = common_place(ours.area, theirs.area) if other.local is one.local else None
        if place and theirs.values != ours.values and theirs.accuracy_m != UNKNOWN_ACCURACY:
            distance_m = math.dist(one.shift(*place), other.shift(*place))
            allowed_m = TOLERANCE_FACTOR * ((ours.accuracy_m or 0) + (theirs.accuracy_m or 0)) + DISTORTION_M
            neighbours[theirs.values] = distance_m, distance_m > allowed_m
    if 2 * sum(disagrees for _, disagrees in neighbours.values()) <= len(neighbours):
        return None
    return statistics.median(distance_m for distance_m, _ in neighbours.values())
