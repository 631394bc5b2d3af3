"""Chooses the Helmert transformations, and compares each with the others on its datum."""
import math
import statistics
from dataclasses import dataclass

import choices
from projdb import METRE, Box, Registry
from systems import Systems

# Methods, and whether they are in the position vector convention.
METHODS = {9603: False, 9606: True, 9607: False, 9636: False, 1063: True}
ARCSEC_PER_UNIT = {None: 0, 9104: 1, 9109: 0.648 / math.pi}
PPM = 9202
UNKNOWN_ACCURACY = 999

# Two sets disagree if they are further apart than this many times the sum of their accuracies,
# plus the distortion that an old network has between two neighbouring areas.
TOLERANCE_FACTOR, DISTORTION_M = 3, 10
TOUCHING_DEG = 0.1


@dataclass
class Set:
    code: int
    local: int
    target: int
    position_vector: bool
    values: tuple[float, ...]  # metres, arc seconds, parts per million
    centre: tuple[float, float, float] | None
    accuracy_m: float | None
    area: Box
    superseded_by: int | None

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


def read(registry: Registry, systems: Systems) -> list[Set]:
    found = []
    for row in registry.helmert_transformations():
        source, target = systems.get(row['source_crs_code']), systems.get(row['target_crs_code'])
        if (not source or not target or source.meridian or row['method_code'] not in METHODS
                or choices.DATUMS[source.datum].is_global or not choices.DATUMS[target.datum].is_global):
            continue
        if row['translation_uom_code'] != METRE or row['scale_difference_uom_code'] not in (None, PPM):
            raise ValueError(f"EPSG:{row['code']} has an unexpected unit")
        unit = ARCSEC_PER_UNIT[row['rotation_uom_code']]
        found.append(Set(
            row['code'], source.datum, target.datum, METHODS[row['method_code']],
            (row['tx'], row['ty'], row['tz'], *((row[r] or 0) * unit for r in ('rx', 'ry', 'rz')),
             row['scale_difference'] or 0),
            None if row['px'] is None else (row['px'], row['py'], row['pz']),
            row['accuracy'], registry.area('helmert_transformation', row['code']),
            row['superseded_by']))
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
        place = common_place(one.area, other.area)
        if (other.local == one.local and other.values != one.values and place
                and other.accuracy_m != UNKNOWN_ACCURACY):
            distance_m = math.dist(one.shift(*place), other.shift(*place))
            allowed_m = TOLERANCE_FACTOR * ((one.accuracy_m or 0) + (other.accuracy_m or 0)) + DISTORTION_M
            neighbours[other.values] = distance_m, distance_m > allowed_m
    if 2 * sum(disagrees for _, disagrees in neighbours.values()) <= len(neighbours):
        return None
    return statistics.median(distance_m for distance_m, _ in neighbours.values())
