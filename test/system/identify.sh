#!/usr/bin/env bash
# Definitions that other programs wrote, read as if they were a user's own: the rows that come with
# PostGIS, and PROJ's Esri WKT and WKT2. PROJ's database says which datum each is on. This takes the
# Esri codes and every tenth other; test/release/identify.sh sets EVERY=1.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
need_packages python3-gdal
every=${EVERY:-10}
gkutm_cluster identify
export PGOPTIONS='-c client_min_messages=error -c jit=off'

# Esri has codes of its own for some datums of the EPSG registry. A withdrawn datum is a duplicate.
sqlite3 -csv /usr/share/proj/proj.db "
    WITH geodetic AS MATERIALIZED (
        SELECT g.auth_name, g.code, coalesce('EPSG:' || alias.code, d.auth_name || ':' || d.code) AS datum
        FROM geodetic_crs AS g JOIN geodetic_datum AS d ON (d.auth_name, d.code) = (datum_auth_name, datum_code)
        LEFT JOIN (SELECT alt_name, min(code) AS code FROM alias_name WHERE table_name = 'geodetic_datum' GROUP BY 1) AS alias
            ON d.auth_name = 'ESRI' AND alt_name = d.name
        WHERE g.auth_name IN ('EPSG', 'ESRI') AND NOT d.deprecated)
    SELECT * FROM geodetic
    UNION ALL
    SELECT p.auth_name, p.code, datum FROM projected_crs AS p
    JOIN geodetic AS g ON (g.auth_name, g.code) = (geodetic_crs_auth_name, geodetic_crs_code)" |
    sql 'CREATE TABLE datums (authority text, code int, datum text)' -c 'COPY datums FROM STDIN (FORMAT csv)'
sql "CREATE TABLE systems AS SELECT * FROM gkutm_systems;
    CREATE TABLE our_datums AS SELECT DISTINCT d.datum AS theirs, s.datum AS ours
        FROM systems AS s JOIN datums AS d ON (authority, code) = ('EPSG', srid) WHERE kind = 'geographic';
    CREATE TABLE stock AS SELECT * FROM spatial_ref_sys;
    ANALYZE"

# The copies lose their codes, so that only the names can tell the datum.
sql "CREATE TABLE copies AS
    SELECT 500000 + row_number() OVER (ORDER BY srid)::int AS copy, srid, auth_name, srtext, proj4text
    FROM stock WHERE srid % $every = 0 OR auth_name <> 'EPSG';
    INSERT INTO spatial_ref_sys (srid, srtext, proj4text)
    SELECT copy, regexp_replace(srtext, ',AUTHORITY\[[^]]*\]', '', 'g'), proj4text FROM copies;
    CREATE TABLE accepted AS
    SELECT c.*, found.datum, found.kind, same_as, d.datum AS theirs
    FROM copies AS c LEFT JOIN datums AS d ON (authority, code) = (auth_name, srid),
        _gkutm_system_of('rs_rgz_2017', copy) AS found"
# Five of Esri's datums are known ones under another of their names: D48, Hermannskogel and that of the western Azores.
is 'no row of PostGIS that names a datum is taken for another one' "$(sql "
    SELECT count(*) > 500, string_agg(srid::text, ' ') FILTER (WHERE datum IS DISTINCT FROM ours)
    FROM accepted LEFT JOIN our_datums USING (theirs)
    WHERE srid NOT IN (37245, 102060, 102166, 104102, 104131) AND theirs IS NOT NULL
        AND srtext ~ 'DATUM' AND srtext !~* 'DATUM\[\"(Not_specified|D_Unknown)'")" 't|'
# PROJ's clrk80 only resembles the ellipsoid of the WKT, which gkutm and PostGIS go by.
at_most 'those that are no known system project as PROJ does, m' "$(sql "
    SELECT max(ST_Distance(ST_SetSRID(ours, 0), by_proj))
    FROM (SELECT * FROM accepted WHERE same_as IS NULL AND proj4text ~ 'proj=' AND proj4text !~ '\+pm=|clrk80 ' OFFSET 0) AS a
    JOIN systems AS g ON (g.datum, g.kind, g.usual) = (a.datum, 'geographic', true),
        regexp_replace(proj4text, '\+(towgs84|datum|nadgrids|geoidgrids|vunits|pm)=\S+', '', 'g') AS plain,
        concat(plain, CASE substring(proj4text FROM 'datum=(\S+)') WHEN 'NAD27' THEN ' +ellps=clrk66' WHEN 'WGS84' THEN ' +ellps=WGS84'
            WHEN 'NAD83' THEN ' +ellps=GRS80' WHEN 'OSGB36' THEN ' +ellps=airy' END) AS projection,
        LATERAL (SELECT coalesce(substring(plain FROM 'lon_0=(\S+)')::float8, 6 * substring(plain FROM 'zone=(\d+)')::int - 183) AS lon,
            (g.area_south + g.area_north) / 2 + 0.1 AS lat) AS middle,
        gkutm_transform(ST_Point(lon, lat, g.srid), copy, gkutm_with_system('rs_rgz_2017', copy)) AS ours,
        ST_Transform(ST_Point(lon, lat),
            '+proj=longlat ' || regexp_replace(projection, '\+(?!(ellps|a|b|rf)=)\S+', '', 'g'), projection) AS by_proj
    WHERE gkutm_check(ST_Point(lon, lat, g.srid), gkutm_with_system('rs_rgz_2017', copy), to_srid => copy) IS NULL")" 1e-6

sql "SELECT srid FROM systems JOIN datums ON (authority, code) = ('EPSG', srid) WHERE NOT withdrawn AND srid % $every = 0" |
    /usr/bin/python3 -c '
import sys
from osgeo import osr
osr.UseExceptions()
for code in sys.stdin:
    system = osr.SpatialReference()
    system.ImportFromEPSG(int(code))
    for form in "WKT1_ESRI", "WKT2_2019":
        print(int(code), form, system.ExportToWkt(["FORMAT=" + form, "ALLOW_ELLIPSOIDAL_HEIGHT_AS_VERTICAL_CRS=YES"]), sep="\t")' |
    sql 'CREATE TABLE written (srid int, form text, srtext text, copy int GENERATED ALWAYS AS IDENTITY (START 600000))' \
        -c 'COPY written (srid, form, srtext) FROM STDIN'
sql "ALTER TABLE spatial_ref_sys ALTER srtext TYPE text; -- WKT2 can be longer than PostGIS allows
    INSERT INTO written SELECT srid, 'gkutm', d.srtext FROM systems, _gkutm_definition(srid) AS d WHERE NOT withdrawn AND srid % $every = 0;
    INSERT INTO spatial_ref_sys (srid, srtext) SELECT copy, srtext FROM written"
# A newer registry has given Korea 2000 another name. A name that gkutm does not know must find nothing.
for form in WKT1_ESRI WKT2_2019 gkutm; do
    is "the known systems are found in $form, or a code with the same datum and numbers" "$(sql "
        SELECT count(*) > 250, string_agg(w.srid::text, ' ') FILTER (WHERE NOT (renamed AND found IS NULL) AND
            (s.datum, s.ellipsoid, s.central_meridian, s.origin_latitude, s.scale, s.false_easting, s.false_northing) IS DISTINCT FROM
            (f.datum, f.ellipsoid, f.central_meridian, f.origin_latitude, f.scale, f.false_easting, f.false_northing))
        FROM (SELECT srid, gkutm_identify(copy) AS found, srtext ~ 'KGD2002' AS renamed FROM written WHERE form = '$form' OFFSET 0) AS w
        JOIN systems AS s USING (srid) LEFT JOIN systems AS f ON f.srid = found")" 't|'
done

# The rows that PostGIS lacks, added as a plan advises.
sql "CREATE TABLE missing AS SELECT * FROM systems WHERE srid NOT IN (SELECT srid FROM stock) AND kind <> 'geographic'
    AND datum IN ('wgs84', 'etrs89') AND (srid % ($every * $every) = 0 OR srid IN (9141, 10329))"
sql "SELECT _gkutm_spatial_ref_sys_insert(srid) || ';' FROM missing" | sql
at_most 'after the INSERT for a missing row, ST_Transform agrees as far as the global frames do, m' "$(sql "
    SELECT coalesce(max(111000 * ST_Distance(ST_Transform(gkutm_transform(place, srid), 4326), place)), 0)
    FROM missing, ST_Point(greatest(least(central_meridian, 179.9), -179.9), (area_south + area_north) / 2, 4326) AS place")" 1
is 'and it puts Sarajevo where cct does' \
    "$(sql 'SELECT ST_AsText(ST_Transform(ST_Point(532594.585, 4857496.507, 10329), 4326), 6)')" 'POINT(18.405451 43.85672)'
is 'there is no INSERT for a row that is there, or for a system that is not known' \
    "$(sql 'SELECT count(_gkutm_spatial_ref_sys_insert(srid)) FROM unnest(ARRAY[10329, 4326, 900001]) AS srid')" 0
