"""Chooses the datums: those of choices.py, and every other that can be tied to the global one."""
import dataclasses
import math
import re
from collections.abc import Iterator

import choices
import sets
from choices import Datum
from projdb import Registry

WGS84, ETRS89 = 4326, 4258
MAX_DATUMS = 256
GLOBAL_ELLIPSOIDS = (7019, 7030, 1024)

# The manual says that the frames which count as the global datum agree to about this.
GLOBAL_WITHIN_M = 1.0


def largest_shift_m(one: sets.Helmert) -> float:
    west, south, east, north = one.area
    return max(math.hypot(*one.shift(lon, lat)) for lon in (west, east) for lat in (south, north))


def global_frames(registry: Registry, helmerts: list[sets.Helmert]) -> dict[int, int]:
    """Returns {geographic system: WGS84 or ETRS89} for the frames that count as one of those.

    The registry gives almost every modern frame a transformation that does nothing. That proves
    little: NAD83 has one, and lies 2 m away. So it must state an accuracy of a metre, and no other
    record may say that the frame lies further from a global one, or needs a grid to get there.
    """
    frames = {code: ETRS89 for code in registry.ensemble_members(ETRS89)}
    for one in sorted(helmerts, key=lambda one: one.target != ETRS89):
        if (one.target in (WGS84, ETRS89) and registry.geographic[one.source].ellipsoid in GLOBAL_ELLIPSOIDS
                and one.accuracy_m is not None and one.accuracy_m <= GLOBAL_WITHIN_M):
            frames.setdefault(one.source, one.target)
    near = {WGS84, ETRS89, *frames}
    apart = {one.source for one in helmerts if one.target in near and largest_shift_m(one) > GLOBAL_WITHIN_M}
    apart |= {source for source, target in registry.grid_transformations() if target in near}
    return {code: target for code, target in frames.items() if code not in apart}


def key_for(name: str, code: int, taken: list[Datum]) -> str:
    """SQL ignores the underscores of a key, so it must differ from the others without them."""
    key = re.sub(r'[^a-z0-9]+', '_', name.lower()).strip('_')
    if any(datum.key.replace('_', '') == key.replace('_', '') for datum in taken):
        return f'{key}_{code}'
    return key


def local_datum(key: str, title: str, code: int) -> Datum:
    """NTv2 headers have room for eight characters."""
    return Datum(key, title, (code,), None, ('EPSG'[:8 - len(str(code))] + str(code),))


def wanted(registry: Registry, helmerts: list[sets.Helmert], near: set[int]) -> Iterator[int]:
    """The main geographic systems with a projection and a way to the global datum, in the order of their codes."""
    tied = near | {end for one in helmerts if near & {one.source, one.target} for end in (one.source, one.target)}
    projected = {registry.main_geographic(row['base']) for row in registry.transverse_mercator_systems()
                 if row['auth_name'] == 'EPSG' and not row['deprecated']}
    return (code for code in sorted(tied) if code in projected)


def read(registry: Registry, helmerts: list[sets.Helmert], committed: list[tuple[str, str, int]],
         committed_members: dict[int, str]) -> list[Datum]:
    """Every datum in the order of its number, each with all its geographic systems.

    `committed` has the key, title and main geographic system of the datums in today's table, and
    `committed_members` the key of each geographic system. A newer registry changes neither.
    """
    datums = [dataclasses.replace(datum) for datum in choices.DATUMS]
    datums += [local_datum(*row) for row in committed[len(datums):]]
    owners = {code: datum for datum in datums for code in datum.geographic}

    def add(code: int, datum: Datum) -> None:
        if code not in owners:
            owners[code] = datum
            datum.geographic += (code,)

    for code, key in committed_members.items():
        add(code, next(datum for datum in datums if datum.key == key))
    frames = global_frames(registry, helmerts)
    near = {code for code, datum in owners.items() if datum.is_global} | (frames.keys() - owners.keys())
    for code in wanted(registry, helmerts, near):
        if code in frames:
            add(code, owners[frames[code]])
        elif code not in owners:
            name = registry.geographic[code].name
            datums.append(local_datum(key_for(name, code, datums), name, code))
            owners[code] = datums[-1]
    for code, system in registry.geographic.items():
        main = registry.main_geographic(code)
        if main in owners and not system.deprecated and system.in_degrees:
            add(code, owners[main])
    if len(datums) > MAX_DATUMS:
        raise ValueError('the binary form of a set has one byte for a datum')
    return datums
