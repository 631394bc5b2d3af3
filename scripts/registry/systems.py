"""Chooses the reference systems, and works out what the registry leaves unsaid: their zones."""
import math
import re
from dataclasses import dataclass
from fractions import Fraction

import choices
from projdb import Box, Registry, degrees, union

MAX_SRID, MAX_ZONE = 32760, 64
MARGIN_M = 25000  # GK_WARNING_DISTANCE_M
GRS80 = 7019


@dataclass
class System:
    srid: int
    name: str
    datum: int  # an index of choices.DATUMS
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
    zone: int = 0

    @property
    def projected(self) -> bool:
        return self.scale != 0

    @property
    def prefixed(self) -> bool:
        return self.false_easting >= 1e6

    @property
    def projection(self) -> tuple[Fraction | float, ...]:
        return (self.meridian, self.origin_latitude, self.scale, self.false_easting,
                self.false_northing)

    @property
    def unprefixed_projection(self) -> tuple[Fraction | float, ...]:
        return self.projection[:3] + (self.false_easting % 1e6, self.false_northing)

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
        on_local_datum = self.zone and not choices.DATUMS[self.datum].is_global
        return 'GK_GAUSS_KRUEGER' if on_local_datum or re.search('Gauss|GK', self.name) else 'GK_NATIONAL'

    def roughly_projected(self, lon: float, lat: float) -> tuple[float, float]:
        """To about 0.3 % of the distance from the meridian, and 1 km along it."""
        def arc(phi: float) -> float:
            return 6367450 * phi - 16039 * math.sin(2 * phi)

        lam, phi = math.radians(lon - self.meridian), math.radians(lat)
        east = 6390000 * math.atanh(math.cos(phi) * math.sin(lam))
        north = arc(math.atan2(math.tan(phi), math.cos(lam))) - arc(math.radians(self.origin_latitude))
        return self.false_easting + self.scale * east, self.false_northing + self.scale * north

    def extent(self) -> tuple[int, ...]:
        """A box of whole kilometres that holds the area with its margin."""
        if not self.projected:
            return 0, 0, 0, 0
        west, south, east, north = self.area
        points = [self.roughly_projected(west + (east - west) * i / 16, south + (north - south) * k / 4)
                  for i in range(17) for k in range(5)]
        box = union((x, y, x, y) for x, y in points)
        return tuple(1000 * round((edge + side * (MARGIN_M + 3000)) / 1000)
                     for edge, side in zip(box, (-1, -1, 1, 1)))


Systems = dict[int, System]  # by their SRIDs, unless it is said otherwise


def geographic_systems(registry: Registry) -> Systems:
    found = {}
    for index, datum in enumerate(choices.DATUMS):
        for code in datum.geographic:
            if row := registry.geographic(code):
                found[code] = System(code, row['name'], index,
                                     choices.SAME_ELLIPSOIDS.get(row['ellipsoid'], row['ellipsoid']),
                                     registry.area('geodetic_crs', code),
                                     degrees(row['longitude'], row['uom_code']))
                found[code].prime_meridian = found[code].meridian
        found[datum.geographic[0]].name = datum.title
    return found


def projected_systems(registry: Registry, bases: Systems) -> Systems:
    found = {}
    for row in registry.transverse_mercator_systems():
        code, base = row['code'], bases.get(row['base'])
        if not base or not (row['auth_name'] == 'EPSG' or code in choices.ESRI_SYSTEMS):
            continue
        if base.srid == 4326 and not re.search(choices.WGS84_SYSTEMS, row['name']):
            continue
        name = row['name']
        if row['auth_name'] != 'EPSG':
            name = f"{base.name} (Esri code) / {name.replace('_', ' ')}"
        found[code] = System(
            code, name, base.datum, base.ellipsoid,
            registry.area('projected_crs', code, row['auth_name'], base.area),
            base.meridian + degrees(row['param2_value'], row['param2_uom_code']),
            row['param3_value'], row['param4_value'], row['param5_value'],
            degrees(row['param1_value'], row['param1_uom_code']), bool(row['north_first']),
            bool(row['deprecated']) or row['auth_name'] != 'EPSG', base.meridian)
    return found


def add_newer_systems(systems: Systems) -> None:
    for code, name, base, area, meridian, scale, false_easting in choices.NEWER_SYSTEMS:
        datum = next(i for i, datum in enumerate(choices.DATUMS) if base in datum.geographic)
        systems.setdefault(code, System(code, name, datum, GRS80, area, Fraction(meridian), scale,
                                        false_easting, north_first=not scale))


def settle_withdrawn(registry: Registry, systems: Systems) -> dict[int, int]:
    """Returns {code: the code probably meant} for those that were registered wrongly.

    The others move to their successor's datum: the registry withdrew them because they named the
    wrong one, and the data that carries them is on the right one.
    """
    def successor(system: System) -> System | None:
        codes = registry.successors(system.srid)
        return systems.get(codes[0]) if len(codes) == 1 else None

    north_first = {code: (successor(s) or s).north_first for code, s in systems.items()}
    refused = {}
    for system in systems.values():
        last = system
        while later := successor(last):
            last = later
        if last.projection != system.projection and system.srid not in choices.SOUND_WITHDRAWN_SYSTEMS:
            refused[system.srid] = last.srid
        if last.datum != system.datum:
            system.name = f"{choices.DATUMS[last.datum].title} /{system.name.split(' /', 1)[1]}"
        system.datum, system.area = last.datum, last.area
        # GDAL reads a withdrawn code as its successor, and takes the order of the axes from that.
        system.north_first = north_first[system.srid]
    for code in refused:
        del systems[code]
    return refused


def zone_of(system: System, systems: Systems) -> int:
    """The number that a user would give as gk_zone or utm_zone; 0 if there is none."""
    if system.prefixed:
        return int(system.false_easting // 1e6)
    if system.is_utm:
        return int((system.meridian + 183) / 6)
    for pattern, zone_at in choices.ZONE_RULES:
        if re.search(pattern, system.name):
            return int(zone_at(system.meridian))
    # A national grid that is a zone of its datum, written without the prefix.
    zones = {int(other.false_easting // 1e6) for other in systems.values() if other.prefixed
             and (other.datum, other.projection[:3], other.false_easting % 1e6)
             == (system.datum, system.projection[:3], system.false_easting)}
    return zones.pop() if len(zones) == 1 and not choices.DATUMS[system.datum].is_global else 0


def usual_zones(datum: int, systems: Systems) -> Systems:
    """{zone: system} of the systems that gk_zone, utm_zone and the natural zone mean."""
    pattern = choices.DATUMS[datum].usual_zones
    return {s.zone: s for s in sorted(systems.values(), key=lambda s: s.zone)
            if pattern and s.datum == datum and not s.withdrawn and re.search(pattern, s.name)}


def zone_members(datum: int, zone: int, systems: Systems, usual: Systems) -> list[System]:
    """The different ways to read numbers that are said to be in this zone, the usual one first."""
    members: dict[object, System] = {}
    for system in sorted((s for s in systems.values() if (s.datum, s.zone) == (datum, zone)),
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


def read(registry: Registry) -> tuple[Systems, dict[int, int]]:
    """Returns {srid: System}, and the refused codes."""
    bases = geographic_systems(registry)
    systems = projected_systems(registry, bases)
    refused = settle_withdrawn(registry, systems)
    systems.update(bases)
    add_newer_systems(systems)
    for system in systems.values():
        system.zone = zone_of(system, systems) if system.projected else 0
        if system.srid > MAX_SRID or system.zone > MAX_ZONE:
            raise ValueError(f'{system.name} is beyond GK_MAX_SRID or GK_MAX_ZONE')
    return dict(sorted(systems.items())), refused
