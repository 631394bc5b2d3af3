"""Chooses the reference systems, and works out what the registry leaves unsaid: their zones."""
import math
import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import choices
from choices import Datum
from projdb import Box, Registry, degrees

MAX_SRID, MAX_ZONE = 32767, 64
MARGIN_M = 25000  # GK_WARNING_DISTANCE_M
GRS80 = 7019
# WGS 84 itself has systems of all kinds, for all parts of the world.
GAUSS_KRUEGER_BASES = {code for datum in choices.DATUMS for code in datum.geographic} - {4326}


def arc_m(phi: float) -> float:
    return 6367450 * phi - 16039 * math.sin(2 * phi)


def roughly_projected(from_meridian_deg: float, lat_deg: float) -> tuple[float, float]:
    """To about 0.3 % of the distance from the meridian, and 1 km along it."""
    lam, phi = math.radians(from_meridian_deg), math.radians(lat_deg)
    return 6390000 * math.atanh(math.cos(phi) * math.sin(lam)), arc_m(math.atan2(math.tan(phi), math.cos(lam)))


@dataclass
class System:
    srid: int
    name: str
    datum: Datum
    base: int  # its geographic system
    ellipsoid: int
    area: Box
    meridian: Fraction  # from Greenwich; for a geographic system, its prime meridian
    scale: float = 0
    false_easting: float = 0
    false_northing: float = 0
    origin_latitude: Fraction = Fraction(0)
    north_first: bool = True
    withdrawn: bool = False
    prime_meridian: Fraction = Fraction(0)
    x_points: str | None = None  # the direction of the axis that is called X
    zone: int = 0

    @property
    def projected(self) -> bool:
        return self.scale != 0

    @property
    def gauss_krueger_family(self) -> bool:
        """On these datums and frames a false easting's millions are always a zone."""
        return self.base in GAUSS_KRUEGER_BASES

    @cached_property
    def prefixed(self) -> bool:
        """Elsewhere they are one only if the name says so, and all eastings share them."""
        millions = int(self.false_easting // 1e6)
        if millions < 1 or self.gauss_krueger_family:
            return millions >= 1
        west, _, east, _ = self.extent()
        return bool(re.search(rf'zone {millions}\b|zE-N|N-zE', self.name)) and west // 1e6 == east // 1e6

    @property
    def projection(self) -> tuple[Fraction | float, ...]:
        return (self.meridian, self.origin_latitude, self.scale, self.false_easting,
                self.false_northing)

    @property
    def unprefixed_projection(self) -> tuple[Fraction | float, ...]:
        return self.projection[:3] + (self.false_easting % 1e6 if self.prefixed else self.false_easting,
                                      self.false_northing)

    @property
    def is_utm(self) -> bool:
        return (self.unprefixed_projection[1:4] == (0, 0.9996, 500000)
                and self.false_northing in (0, 1e7) and (self.meridian + 183) % 6 == 0)

    @property
    def kind(self) -> str:
        if not self.projected:
            return 'GK_GEOGRAPHIC'
        if self.is_utm:
            return 'GK_UTM'
        on_local_datum = self.zone and not self.datum.is_global
        return 'GK_GAUSS_KRUEGER' if on_local_datum or re.search('Gauss|GK', self.name) else 'GK_NATIONAL'

    def extent(self) -> tuple[int, ...]:
        """A box of whole kilometres that holds the area with its margin."""
        if not self.projected:
            return 0, 0, 0, 0
        west, south, east, north = self.area
        meridian, origin_m = float(self.meridian), arc_m(math.radians(self.origin_latitude))
        points = [roughly_projected(west + (east - west) * i / 16 - meridian, south + (north - south) * k / 4)
                  for i in range(17) for k in range(5)]
        xs = [self.false_easting + self.scale * x for x, _ in points]
        ys = [self.false_northing + self.scale * (y - origin_m) for _, y in points]
        box = min(xs), min(ys), max(xs), max(ys)
        return tuple(1000 * round((edge + side * (MARGIN_M + 3000)) / 1000)
                     for edge, side in zip(box, (-1, -1, 1, 1)))


Systems = dict[int, System]  # by their SRIDs, unless it is said otherwise


def geographic_systems(registry: Registry, datums: list[Datum]) -> Systems:
    found = {}
    for datum in datums:
        for code in datum.geographic:
            if row := registry.geographic.get(code):
                found[code] = System(
                    code, row.name, datum, code, choices.SAME_ELLIPSOIDS.get(row.ellipsoid, row.ellipsoid),
                    registry.area('geodetic_crs', code), row.prime_meridian, north_first=row.north_first,
                    prime_meridian=row.prime_meridian)
        found[datum.geographic[0]].name = datum.title
    return found


def projected_systems(registry: Registry, bases: Systems) -> Systems:
    found = {}
    for row in registry.transverse_mercator_systems():
        code, base = row['code'], bases.get(registry.horizontal(row['base']))
        if not base or not (row['auth_name'] == 'EPSG' or code in choices.ESRI_SYSTEMS):
            continue
        name = row['name']
        if row['auth_name'] != 'EPSG':
            name = f"{base.name} (Esri code) / {name.replace('_', ' ')}"
        found[code] = System(
            code, name.strip(), base.datum, base.srid, base.ellipsoid,
            registry.area('projected_crs', code, row['auth_name'], base.area),
            base.meridian + degrees(row['param2_value'], row['param2_uom_code']),
            row['param3_value'], row['param4_value'], row['param5_value'],
            degrees(row['param1_value'], row['param1_uom_code']), bool(row['north_first']),
            bool(row['deprecated']) or row['auth_name'] != 'EPSG', base.meridian,
            row['x_points'] if row['auth_name'] == 'EPSG' else None)
    return found


def add_newer_systems(systems: Systems, datums: list[Datum]) -> None:
    for code, name, base, area, meridian, scale, false_easting in choices.NEWER_SYSTEMS:
        datum = next(datum for datum in datums if base in datum.geographic)
        systems.setdefault(code, System(code, name, datum, base, GRS80, area, Fraction(meridian), scale,
                                        false_easting, north_first=not scale))


def settle_withdrawn(registry: Registry, systems: Systems) -> dict[int, int]:
    """Returns {code: the code probably meant} for those that were registered wrongly.

    The others move to their successor's datum: the registry withdrew them because they named the
    wrong one, and the data that carries them is on the right one. A code without a successor to
    check it by is dropped, except in the Gauss-Krüger family, whose codes are known to be sound.
    """
    def successor(system: System) -> System | None:
        codes = registry.successors(system.srid)
        return systems.get(codes[0]) if len(codes) == 1 else None

    north_first = {code: (successor(s) or s).north_first for code, s in systems.items()}
    refused, unchecked = {}, []
    for system in systems.values():
        last = system
        while later := successor(last):
            last = later
        if ((last.projection, last.ellipsoid) != (system.projection, system.ellipsoid)
                and system.srid not in choices.SOUND_WITHDRAWN_SYSTEMS):
            refused[system.srid] = last.srid
        elif last.withdrawn and not system.gauss_krueger_family:
            unchecked.append(system.srid)
        if last.datum != system.datum:
            system.base = last.base
            system.name = f"{last.datum.title} /{system.name.split(' /', 1)[1]}"
        system.datum, system.area = last.datum, last.area
        # GDAL reads a withdrawn code as its successor, and takes the order of the axes from that.
        system.north_first = north_first[system.srid]
    for code in [*refused, *unchecked]:
        del systems[code]
    return refused


def zone_of(system: System, prefixed: list[System]) -> int:
    """The number that a user would give as gk_zone or utm_zone; 0 if there is none."""
    if system.prefixed:
        return int(system.false_easting // 1e6)
    if system.is_utm:
        return int((system.meridian + 183) / 6)
    for pattern, zone_at in choices.ZONE_RULES:
        if system.gauss_krueger_family and re.search(pattern, system.name):
            return int(zone_at(system.meridian))
    # A national grid that is a zone of its datum, written without the prefix.
    zones = {int(other.false_easting // 1e6) for other in prefixed if other.datum is system.datum
             and (other.projection[:3], other.false_easting % 1e6) == (system.projection[:3], system.false_easting)}
    return zones.pop() if len(zones) == 1 and not system.datum.is_global else 0


def usual_zones(datum: Datum, systems: Systems) -> Systems:
    """{zone: system} of the systems that gk_zone, utm_zone and the natural zone mean."""
    pattern = datum.usual_zones
    return {s.zone: s for s in sorted(systems.values(), key=lambda s: s.zone)
            if pattern and s.datum == datum and not s.withdrawn and re.search(pattern, s.name)}


def zone_members(zone: int, systems: Systems, usual: Systems) -> list[System]:
    """The different ways to read numbers that are said to be in this zone of one datum, the usual one first."""
    members: dict[object, System] = {}
    for system in sorted((s for s in systems.values() if s.zone == zone),
                         key=lambda s: (s is not usual.get(zone), s.withdrawn, not s.prefixed, s.srid)):
        members.setdefault(system.unprefixed_projection, system)
    return list(members.values())


def display_name(system: System) -> str:
    for codes, template in choices.RELEASED_NAMES:
        if system.srid in codes:
            return template.format(system.zone)
    if system.withdrawn and system.srid not in choices.ESRI_SYSTEMS:
        return (system.name + ' /').replace(' /', ' (withdrawn code) /', 1)[:-2]
    return system.name


def with_heights(registry: Registry, systems: Systems) -> list[tuple[int, int, bool, str]]:
    """The 3D and compound codes: each with its horizontal part, whether it is withdrawn, and its name."""
    found = [(row['code'], row['horizontal'] or registry.horizontal(row['code']), bool(row['deprecated']),
              row['name'].strip() + ('' if row['horizontal'] else ' (3D)')) for row in registry.with_heights()]
    return [row for row in found if row[1] in systems]


def datum_names(registry: Registry, systems: Systems) -> list[tuple[int, int, str]]:
    """What definitions call the datum of each geographic system: its code, and one row for each name.

    The registry's own name comes first. An alias that several datums share says nothing, and is left out.
    """
    def plain(name: str) -> str:
        return re.sub('[^a-z0-9]', '', name.lower().removeprefix('d_').removesuffix(' ensemble'))

    names = {datum: registry.datum_names(datum) for datum, first in registry.first_of_datum.items()
             if not registry.geographic[first].deprecated}
    uses = Counter(name for row in names.values() for name in set(map(plain, row)))
    found = []
    for system in systems.values():
        row = registry.geographic.get(system.srid)
        if row is None and not system.projected:
            found.append((system.srid, 0, system.name))
        elif row and registry.first_of_datum[row.datum] == system.srid:
            own, *aliases = registry.datum_names(row.datum)
            distinct = {plain(name): name for name in aliases if uses[plain(name)] == 1 and plain(name) != plain(own)}
            found += [(system.srid, row.datum, name) for name in (own, *distinct.values())]
    return found


def read(registry: Registry, datums: list[Datum]) -> tuple[Systems, dict[int, int]]:
    """Returns {srid: System}, and the refused codes."""
    bases = geographic_systems(registry, datums)
    systems = projected_systems(registry, bases)
    refused = settle_withdrawn(registry, systems)
    systems.update(bases)
    add_newer_systems(systems, datums)
    prefixed = [system for system in systems.values() if system.prefixed]
    for system in systems.values():
        system.zone = zone_of(system, prefixed) if system.projected else 0
        if system.srid > MAX_SRID or system.zone > MAX_ZONE:
            raise ValueError(f'{system.name} is beyond GK_MAX_SRID or GK_MAX_ZONE')
    return dict(sorted(systems.items())), refused
