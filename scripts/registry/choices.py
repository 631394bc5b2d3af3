"""What gkutm takes from the EPSG registry, and the few facts that the registry does not hold.

The generator takes every transverse Mercator system whose datum can be tied to the global one, with
no word from this file. All numbers here are EPSG codes, unless their name says otherwise. Run
scripts/registry/generate after a change, scripts/registry/outlines after one to OUTLINES, and
scripts/registry/targets after one to OFFICIAL_TARGETS.
"""
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from projdb import Box


@dataclass(eq=False)
class Datum:
    key: str  # its name in SQL
    title: str  # its name in messages
    # Geographic systems, the main one first. The generator adds the others of the same datum.
    geographic: tuple[int, ...]
    # A pattern for the names of the systems that gk_zone and utm_to_gk mean.
    usual_zones: str | None = None
    # Parts of the names in NTv2 headers, in capitals and without separators. gkutm writes the
    # first. Of the parts that a header contains the longest wins, and then the grid's place.
    header_names: tuple[str, ...] = ()
    is_global: bool = False
    # Assumed where neither an SRID nor a parameter set names the datum. Such a datum's area is
    # that of its sets, without the offshore and foreign parts of its systems.
    primary: bool = False


SIX_DEGREE_ZONES = r'/ Gauss-Kruger zone \d+$'
THREE_DEGREE_ZONES = r'/ 3-degree Gauss-Kruger zone \d+$'

# The datums of Gauss-Krüger systems. Only these are guessed where nothing names a datum. A datum's
# place in this list is its number in stored gkutm_params values, and the imported datums follow
# them, so the list is closed.
DATUMS = [
    Datum('mgi1901', 'MGI 1901', (3906,), r'/ Balkans zone',
          ('MGI1901', 'HR1901', 'HDKS', 'D48', 'RSMNE', 'MGI'), primary=True),
    Datum('dhdn', 'DHDN', (4314,), r'/ 3-degree Gauss-Kruger zone [2-5]$', ('DHDN',), primary=True),
    Datum('mgi', 'MGI (Austria)', (4312, 4805), r'^MGI / Austria GK (West|Central|East)$',
          ('MGIAT', 'MGI'), primary=True),
    # After WGS 84 come the national frames of Russia, China, Yemen, Iraq, DR Congo and Argentina.
    Datum('wgs84', 'WGS 84', (4326, 7683, 4490, 4163, 3889, 4046, 5340, 4694, 4190),
          r'^WGS 84 / UTM zone \d+N$', ('WGS84', 'WGS1984'), is_global=True),
    # After ETRS89 come its forms in Serbia, Croatia, Slovenia, Kosovo, Bosnia and Herzegovina,
    # Poland, Bulgaria, Moldova, Lithuania, Latvia, Estonia (two), Finland and Turkey.
    Datum('etrs89', 'ETRS89',
          (4258, 8685, 4761, 4765, 9140, 10328, 9702, 7798, 4023, 4669, 4661, 4180, 4133, 10690, 5252),
          r'^ETRS89 / UTM zone \d+N$', ('ETRS89', 'ETRS', 'ETRF', 'HTRS', 'D96', 'GRS80', 'EUREF'),
          is_global=True),
    Datum('pd83', 'PD/83', (4746,), THREE_DEGREE_ZONES, ('PD83',)),
    Datum('rd83', 'RD/83', (4745,), THREE_DEGREE_ZONES, ('RD83',)),
    Datum('db_ref', 'DB_REF', (5681,), r'/ 3-degree Gauss-Kruger zone', ('DBREF',)),
    Datum('kkj', 'KKJ', (4123,), r'/ Finland (zone [1-5]|Uniform)', ('KKJ',)),
    Datum('pulkovo1942_83', 'Pulkovo 1942(83)', (4178,), THREE_DEGREE_ZONES, ('S4283',)),
    Datum('pulkovo1942_58', 'Pulkovo 1942(58)', (4179,), SIX_DEGREE_ZONES, ('S4258',)),
    Datum('pulkovo1942', 'Pulkovo 1942', (4284,), SIX_DEGREE_ZONES, ('SK42',)),
    Datum('pulkovo1995', 'Pulkovo 1995', (4200,), SIX_DEGREE_ZONES, ('SK95',)),
    Datum('ucs2000', 'UCS-2000', (5561,), SIX_DEGREE_ZONES, ('UCS2000', 'USK2000')),
    Datum('albanian1987', 'Albanian 1987', (4191,), SIX_DEGREE_ZONES, ('ALB87', 'ALB86')),
    Datum('ed50', 'ED50', (4230,), THREE_DEGREE_ZONES, ('ED50',)),
    Datum('beijing1954', 'Beijing 1954', (4214,), SIX_DEGREE_ZONES, ('BJ54',)),
    Datum('new_beijing', 'New Beijing', (4555,), SIX_DEGREE_ZONES, ('NEWBJ',)),
    Datum('xian1980', 'Xian 1980', (4610,), SIX_DEGREE_ZONES, ('XIAN80',)),
    Datum('hanoi1972', 'Hanoi 1972', (4147,), SIX_DEGREE_ZONES, ('HN72',)),
    Datum('vn2000', 'VN-2000', (4756,), None, ('VN2000',)),
    Datum('south_yemen', 'South Yemen', (4164,), SIX_DEGREE_ZONES, ('SYEMEN',)),
    Datum('katanga1955', 'Katanga 1955', (4695,), None, ('KATANGA',)),
    Datum('campo_inchauspe', 'Campo Inchauspe', (4221,), r'/ Argentina \d$', ('CAI69',)),
    Datum('ngo1948', 'NGO 1948', (4273, 4817), None, ('NGO48', 'NGO1948')),
]

# Esri's codes for DHDN, which PostGIS also has.
ESRI_SYSTEMS = range(31491, 31496)

# Systems that are newer than the proj.db of Debian 12. A proj.db that has them goes first.
# (code, name, geographic system, area, meridian, scale, false easting); the last three are 0 for a
# geographic system.
NEWER_SYSTEMS: list[tuple[int, str, int, Box, int, float, float]] = [
    (10328, 'BH_ETRS89', 10328, (15.74, 42.56, 19.62, 45.27), 0, 0, 0),
    (10329, 'BH_ETRS89 / TM', 10328, (15.74, 42.56, 19.62, 45.27), 18, 0.9999, 500000),
    (10690, 'EUREF-FIN', 10690, (19.08, 58.84, 31.59, 70.09), 0, 0, 0),
]

# A withdrawn code whose successor has other parameters was registered wrongly, and is refused.
# These are the exceptions: their definitions were right, and Ukraine chose other ones.
SOUND_WITHDRAWN_SYSTEMS = range(5570, 5584)

# Sets that only a newer registry (v13.102) has the neighbours to expose, with their distance in metres.
WRONG_SETS = {1255: 161}

# The zone of a system whose easting has no prefix, from its name and its meridian in degrees.
ZONE_RULES: list[tuple[str, Callable[[Fraction], Fraction]]] = [
    (r'Austria|/ M\d\d$', lambda meridian: meridian + Fraction(53, 3)),  # degrees east of Ferro
    (r'3-degree|3GK|/ TM\d\d$|Ukraine TM', lambda meridian: meridian % 360 / 3),
    (r'Gauss-Kruger (CM|\d+N)', lambda meridian: (meridian % 360 + 3) / 6),
]

# The names of the ellipsoids in SQL. The first three are defined in src/core/geodesy. Others are named
# as in the registry.
ELLIPSOIDS = {7004: 'bessel', 7030: 'wgs84', 7019: 'grs80', 7024: 'krassowsky', 7022: 'international',
              7049: 'iag1975', 7008: 'clarke1866', 1025: 'gsk2011', 7005: 'bessel_modified'}
SAME_ELLIPSOIDS = {1024: 7019}  # that of CGCS2000 has the axes of GRS 80

# Names that gkutm released before it took them from the registry. {} is the zone.
RELEASED_NAMES: list[tuple[Sequence[int], str]] = [
    ((31275, 31276, 31277, 31279), 'MGI 1901 (withdrawn MGI code) / Balkans zone {}'),
    ((3912,), 'MGI 1901 / Slovene National Grid, zone {}'),
    ((6204,), 'Macedonia State Coordinate System, zone {}'),
    (range(31466, 31470), 'DHDN / Gauss-Kruger zone {}'),
    (range(5676, 5680), 'DHDN (E-N) / Gauss-Kruger zone {}'),
    ((31254,), 'MGI / Austria GK West, M{}'),
    ((31255,), 'MGI / Austria GK Central, M{}'),
    ((31256,), 'MGI / Austria GK East, M{}'),
    (range(32601, 32661), 'WGS 84 / UTM north, zone {}'),
    (range(32701, 32761), 'WGS 84 / UTM south, zone {}'),
    (range(25828, 25838), 'ETRS89 / UTM zone {}'),
    ((8682,), 'SRB_ETRS89 / UTM zone {}'),
    ((3767, 3768), 'HTRS96 / UTM zone {}'),
    ((4647, 5650), 'ETRS89 (zE-N) / UTM zone {}'),
]

# A parameter set whose area is exactly one of these boxes is meant for these countries of Natural
# Earth. (title, box in degrees, countries, whether a conversion outside them warns)
OUTLINES: list[tuple[str, Box, tuple[str, ...], bool]] = [
    ('Serbia and Kosovo', (18.81, 41.85, 23.01, 46.19), ('Serbia', 'Kosovo'), True),
    ('Serbia', (18.81, 42.23, 23.01, 46.19), ('Serbia',), True),
    ('Kosovo', (19.97, 41.85, 21.8, 43.25), ('Kosovo',), False),
    ('Montenegro', (18.45, 41.79, 20.38, 43.56), ('Montenegro',), False),
    ('North Macedonia', (20.45, 40.85, 23.04, 42.36), ('Macedonia',), False),
    ('Bosnia and Herzegovina', (15.74, 42.56, 19.62, 45.27), ('Bosnia and Herz.',), False),
    ('Croatia', (13.43, 42.34, 19.43, 46.54), ('Croatia',), False),
    ('Slovenia', (13.38, 45.42, 16.61, 46.88), ('Slovenia',), False),
]

BY_SCOPE = 'the EPSG registry, which gives it for the cadastre of this country'
BY_AREA = 'the EPSG registry, which gives it for the surveys and maps of this country'
BY_STATE = 'the EPSG registry, which lists this state for zone 32 (EPSG:10732)'

# The system that a country or a state has moved to. Of several zones, the one whose area of use has
# the longitude is meant. Mecklenburg-Vorpommern is missing because its sources name both zones.
# (region, its code in Natural Earth, systems, source)
OFFICIAL_TARGETS: list[tuple[str, str, tuple[int, ...], str]] = [
    ('Albania', 'ALB', (6870,), BY_SCOPE),
    ('Austria', 'AUT', (25832, 25833), BY_AREA),
    ('Bosnia and Herzegovina', 'BIH', (10329,), BY_SCOPE),
    ('Croatia', 'HRV', (3765,), BY_SCOPE),
    ('Finland', 'FIN', (3067,), BY_AREA),
    ('Kosovo', 'KOS', (9141,), BY_SCOPE),
    ('Lithuania', 'LTU', (3346,), BY_AREA),
    ('Moldova', 'MDA', (4026,), BY_SCOPE),
    ('Poland', 'POL', (2176, 2177, 2178, 2179), BY_SCOPE),
    ('Serbia', 'SRB', (8682,), BY_SCOPE),
    ('Slovenia', 'SVN', (3794,), BY_AREA),
    ('Baden-Wuerttemberg', 'DE-BW', (25832,), BY_STATE),
    ('Bavaria', 'DE-BY', (25832,), 'Raumbezugsbekanntmachung (RaumbBek), no. 2'),
    ('Berlin', 'DE-BE', (25833,), 'the BKG register of reference systems, DE_ETRS89 / UTM'),
    ('Brandenburg', 'DE-BB', (25833,), 'the EPSG registry, which lists the whole state for zone 33 (EPSG:5650)'),
    ('Bremen', 'DE-HB', (25832,), BY_STATE),
    ('Hamburg', 'DE-HH', (25832,), BY_STATE),
    ('Hesse', 'DE-HE', (25832,), BY_STATE),
    ('Lower Saxony', 'DE-NI', (25832,), BY_STATE),
    ('North Rhine-Westphalia', 'DE-NW', (25832,), BY_STATE),
    ('Rhineland-Palatinate', 'DE-RP', (25832,), BY_STATE),
    ('Saarland', 'DE-SL', (25832,), BY_STATE),
    ('Saxony', 'DE-SN', (25833,), 'VwV Referenzsysteme of 5 April 2017, no. 2'),
    ('Saxony-Anhalt', 'DE-ST', (25832,), 'the survey office LVermGeo, on its page about ETRS89/UTM'),
    ('Schleswig-Holstein', 'DE-SH', (25832,), BY_STATE),
    ('Thuringia', 'DE-TH', (25832,), 'the survey office TLBG, on its page about control points (Lagefestpunkte)'),
]
