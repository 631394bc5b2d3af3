#!/usr/bin/env bash
# Every system and every imported set against PROJ, which computes from its own copy of the EPSG
# registry. That the records themselves are right is the business of test/sql/sets_corrected.sql.
# This takes all of the Gauss-Krüger datums, and every tenth code of the others. test/release/registry.sh
# sets EVERY=1.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
every=${EVERY:-10}
gkutm_cluster registry
export PGOPTIONS='-c client_min_messages=error'

version=$(sqlite3 /usr/share/proj/proj.db "SELECT value FROM metadata WHERE key = 'EPSG.VERSION'")

# load TABLE COLUMNS QUERY
load() {
    sqlite3 -csv /usr/share/proj/proj.db "$3" | sql "CREATE TABLE $1 ($2)" -c "COPY $1 FROM STDIN (FORMAT csv)"
}

load projected 'srid int, authority text, name text, base int, deprecated boolean' "
    SELECT code, auth_name, name,
        coalesce((SELECT min(flat.code) FROM geodetic_crs AS g JOIN geodetic_crs AS flat USING (auth_name, datum_code)
            WHERE (g.auth_name, g.code, g.type, flat.type) = ('EPSG', geodetic_crs_code, 'geographic 3D', 'geographic 2D')),
            geodetic_crs_code), deprecated
    FROM projected_crs
    WHERE (auth_name = 'EPSG' OR auth_name = 'ESRI' AND code BETWEEN 31491 AND 31495) AND geodetic_crs_auth_name = 'EPSG'"
load records 'code int, source int, target int, accuracy float8' "
    SELECT code, source_crs_code, target_crs_code, accuracy FROM helmert_transformation_table
    WHERE auth_name = 'EPSG'"
load tied 'srid int' "
    SELECT p.code FROM projected_crs AS p
    JOIN conversion_table AS c ON (c.auth_name, c.code) = (conversion_auth_name, conversion_code)
    WHERE p.auth_name = 'EPSG' AND NOT p.deprecated AND method_code = 9807 AND param4_uom_code = 9001
        AND coordinate_system_code IN (SELECT coordinate_system_code FROM axis WHERE uom_code = 9001)
        AND geodetic_crs_code IN (SELECT source_crs_code FROM helmert_transformation_table
            WHERE auth_name = 'EPSG' AND NOT deprecated AND target_crs_code IN (4326, 4258) UNION SELECT 4326)"
sql "CREATE VIEW sampled_systems AS SELECT * FROM gkutm_systems
        WHERE kind <> 'geographic' AND (kind = 'gauss_krueger' OR usual OR srid % $every = 0)
            AND gkutm_identify(srid) = srid;
    CREATE VIEW sampled_sets AS SELECT s.*, code, records.source AS from_srid, target AS to_srid
        FROM gkutm_parameter_sets AS s LEFT JOIN records ON s.name = 'epsg_' || code
        WHERE s.name ~ '^epsg_' AND (substr(s.name, 6)::int % $every = 0
            OR source_datum IN (SELECT datum FROM gkutm_systems WHERE name ~ 'Gauss-Kr|GK|Balkans'))"

# Debian 12's proj.db has 900. A newer one may have more than the committed tables.
is 'the current systems named Gauss-Krueger, GK or Balkans are known' "$(sql "
    SELECT count(s.srid) >= 900 FROM projected AS p LEFT JOIN gkutm_systems AS s USING (srid)
    WHERE authority = 'EPSG' AND NOT deprecated AND p.name ~ 'Gauss-Kr|GK|Balkans'")" t

if grep -qF "$version" "$ROOT/src/core/registry/system_rows.inc"; then
    is 'so is every current one in metres whose datum has a transformation to WGS 84 or ETRS89' \
        "$(sql 'SELECT count(*) > 2700, count(*) FILTER (WHERE NOT _gkutm_is_supported(srid)) FROM tied')" 't|0'
fi

# From each system's own geographic system, so that PROJ shifts no datum. gkutm reads a withdrawn
# code on the datum of its successor, and so starts from that datum's degrees.
sql "CREATE TABLE compared AS
    SELECT s.srid, ST_Distance(ST_SetSRID(ours, 0), theirs) AS off_m,
        ST_Distance(ST_Point(easting, northing), theirs) AS exact_off_m,
        111000 * ST_Distance(gkutm_transform(ours, degrees), ST_Point(lon - pm, lat, degrees)) AS back_m
    FROM sampled_systems AS s JOIN projected AS p USING (srid)
    JOIN gkutm_systems AS b ON b.srid = p.base
    JOIN gkutm_systems AS g ON g.datum = s.datum AND g.kind = 'geographic' AND g.usual,
        LATERAL (SELECT (s.area_west + s.area_east) / 2 - CASE WHEN s.area_west + s.area_east >= 360 THEN 359.999 ELSE 0 END AS lon,
            (s.area_south + s.area_north) / 2 AS lat, b.prime_meridian AS pm,
            CASE WHEN b.datum = s.datum THEN b.srid ELSE g.srid END AS degrees) AS middle,
        gkutm_project(lon, lat, s.srid), gkutm_transform(ST_Point(lon - pm, lat, degrees), s.srid) AS ours,
        ST_Transform(ST_Point(lon - pm, lat), 'EPSG:' || base, authority || ':' || s.srid) AS theirs"
at_most 'every projection against PROJ in the middle of its area, m' \
    "$(sql 'SELECT max(greatest(off_m, exact_off_m, back_m)) FROM compared WHERE srid <> 29333')" 1e-6
is 'EPSG:29333, whose ellipsoid PROJ rounds by 0.3 mm, against its definition in German legal metres' \
    "$(sql -F' ' -c 'SELECT round(easting::numeric, 6), round(northing::numeric, 6) FROM gkutm_project(17, -22, 29333)')" \
    "$(cct -z 0 -t 0 -d 6 +proj=utm +zone=33 +south +a="$(sql 'SELECT 6377397.155 * 1.0000135965')" +rf=299.1528128 <<<'17 -22' |
        awk '{ print $1, $2 }')"

# Newer editions of the registry move some projections to national realisations of ETRS89, which have
# codes of their own. Debian 12's edition is too old for EPSG:10329, which is UTM-like on the meridian 18 E.
is 'that was every projection whose datum this proj.db calls by a known code' "$(sql "
    SELECT count(*) FILTER (WHERE srid <> 10329 AND coalesce(base IN (SELECT srid FROM gkutm_systems), true)), count(*) < 50
    FROM sampled_systems LEFT JOIN projected USING (srid) WHERE srid NOT IN (SELECT srid FROM compared)")" '0|t'
at_most 'EPSG:10329 against its definition, m' "$(sql "
    SELECT ST_Distance(ST_SetSRID(gkutm_transform(ST_Point(17.7, 43.9, 4258), 10329), 0), ST_Transform(ST_Point(17.7, 43.9),
        '+proj=longlat +ellps=GRS80', '+proj=tmerc +lon_0=18 +k=0.9999 +x_0=500000 +ellps=GRS80'))")" 1e-6

# cct takes the code of an operation, and the latitude first. A geocentric record gets X, Y and Z. In
# three dimensions, because a point without a height lies on the local ellipsoid only for gkutm.
sql -F' ' -c "
    SELECT code, (tx, ty, tz) = (0, 0, 0), CASE WHEN geocentric THEN 1 ELSE 111000 END, CASE WHEN geocentric THEN 1 ELSE cosd(lat) END,
        CASE WHEN geocentric THEN concat_ws(' ', moved.x, moved.y, place.x, place.y, place.z)
            ELSE concat_ws(' ', ST_Y(ours), ST_X(ours), lat, lon, 0) END
    FROM sampled_sets AS s,
        LATERAL (SELECT (area_west + area_east) / 2 - CASE WHEN area_west + area_east >= 360 THEN 359.999 ELSE 0 END AS lon,
            (area_south + area_north) / 2 AS lat, s.source ~ 'geocentric' AS geocentric) AS middle,
        gkutm_to_geocentric(lon, lat, 0, 'wgs84') AS place,
        helmert_apply(place.x, place.y, place.z, s.name, direction = 'global_to_local') AS moved,
        gkutm_transform(CASE WHEN NOT geocentric THEN ST_PointZ(lon, lat, 0, from_srid) END, to_srid, s.name, true) AS ours" |
    while read -r code empty metres shrink first second point; do
        echo "$empty $metres $shrink $first $second $(cct -t 0 -d 13 "EPSG:$code" <<<"$point")"
    done >sets.txt
# worst_m t|f: among the sets that move nothing, or among the others.
worst_m() {
    awk -v empty="$1" '$1 == empty { d = $2 * sqrt(($4 - $6)^2 + (($5 - $7) * $3)^2); if (!(d <= worst)) worst = d }
        END { print worst }' sets.txt
}
at_most "every imported set against PROJ's pipeline for its record, m" "$(worst_m f)" 1e-6
at_most 'those that move nothing, for which PROJ also skips the change of ellipsoid, m' "$(worst_m t)" 2e-4
is 'that was every imported set' "$(wc -l <sets.txt)" \
    "$(sql 'SELECT count(*) FROM sampled_sets')"

is 'the sets that are named for a country equal the imported ones, but for the corrected Kosovo' "$(sql "
    SELECT count(*) FROM gkutm_parameter_sets AS named JOIN gkutm_parameter_sets AS imported ON named.name = left(named.name, 3) || imported.name
    WHERE to_jsonb(named) - '{name, utm_zone, source}'::text[] = to_jsonb(imported) - '{name, utm_zone, source}'::text[]")" 9
is 'the Kosovo set has the values of its record, with the rotations read as centesimal seconds' "$(sql "
    SELECT concat_ws('|', tx, ty, tz, round(rx::numeric / 0.324, 5), round(ry::numeric / 0.324, 5), round(rz::numeric / 0.324, 5), scale_ppm)
    FROM gkutm_describe('xk_epsg_9143')")" '628.54052|192.2538|498.43507|-13.79189|-0.81467|41.21533|-17.40368'

# With another version of the registry the script rightly writes other tables.
mkdir -p tree/src
cp -r "$ROOT/src/core" tree/src
if grep -qF "$version" "$ROOT/src/core/registry/system_rows.inc"; then
    /usr/bin/python3 "$ROOT/scripts/registry/generate" /usr/share/proj/proj.db tree >/dev/null
    is 'the committed tables are what the script writes' "$(diff -r tree/src/core "$ROOT/src/core")" ''
fi
