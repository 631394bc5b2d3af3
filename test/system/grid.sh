#!/usr/bin/env bash
# Loaded and built grids against PROJ's cct, and a large grid's memory.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster grid 'client_min_messages = error'
sql -f "$ROOT/test/data/ntv2.sql"

BESSEL='+ellps=bessel +x_0'
GK3="+proj=tmerc +lon_0=9 +k=1 $BESSEL=3500000"
GK7="+proj=tmerc +lon_0=21 +k=0.9999 $BESSEL=7500000"

# load NAME FILE: from the client's side, as the manual shows it.
load() {
    sql -v name="$1" -v file="$2" >/dev/null <<'SQL'
\lo_import :file
SELECT gkutm_load_grid(:'name', lo_get(:LASTOID)), lo_unlink(:LASTOID);
SQL
}

# save FILE EXPRESSION
save() {
    sql "SELECT encode($2, 'base64')" | base64 -d >"$1"
}

# The largest distance between the lines "x y ..." of two files; nothing if they do not pair up.
worst() {
    awk 'NR == FNR { x[FNR] = $1; y[FNR] = $2; n = FNR; next }
        { d = sqrt(($1 - x[FNR]) ^ 2 + ($2 - y[FNR]) ^ 2); if (d > w) w = d }
        END { if (n > 0 && FNR == n) printf "%.3g", w }' "$1" "$2"
}

# against_cct SET FILE GK_PROJ GK_SRID UTM_ZONE POINTS_QUERY
against_cct() {
    local utm=$((25800 + $5))
    local pipeline="+proj=pipeline +step +inv $3 +step +proj=hgridshift +grids=$PWD/$2
        +step +proj=utm +zone=$5 +ellps=GRS80"
    sql -o /dev/null -c "SELECT setseed(0.5);
        CREATE TABLE results AS SELECT gk, utm, gkutm_transform(utm, $4, '$1') AS back
        FROM ($6) AS q (degrees), gkutm_transform(degrees, $4) AS gk, gkutm_transform(gk, $utm, '$1') AS utm"
    for column in gk utm back; do
        sql -F ' ' -c "SELECT ST_X($column), ST_Y($column), 0, 0 FROM results" >"$column"
    done
    sql 'DROP TABLE results'
    # shellcheck disable=SC2086
    at_most "$1 agrees with cct, m" "$(worst utm <(cct -d 7 $pipeline gk))" 0.0001
    # shellcheck disable=SC2086
    at_most "$1 agrees with cct on the way back, m" "$(worst back <(cct -d 7 -I $pipeline utm))" 0.0001
    at_most "$1 closes a round trip, m" "$(worst gk back)" 1e-6
}

# edges SET GEOGRAPHIC_SRID GK_SRID UTM_SRID BOXES_QUERY: PROJ cannot always come back from there.
edges() {
    at_most "$1 closes a round trip on its edges and corners, m" "$(sql "
        SELECT max(ST_Distance(gk, gkutm_transform(gkutm_transform(gk, $4, '$1'), $3, '$1')))
        FROM ($5) AS q (w, s, e, n), ST_DumpPoints(ST_Segmentize(ST_MakeEnvelope(w, s, e, n, $2), 0.01)),
            gkutm_transform(geom, $3) AS gk")" 1e-6
}

cp /usr/share/proj/BETA2007.gsb beta.gsb
load beta beta.gsb
is 'the datums come from the file' "$(sql "SELECT source_datum, target_datum, grid_hash
    FROM gkutm_parameter_sets WHERE name = 'beta'")" "dhdn|etrs89|$(sha256sum <beta.gsb | cut -c-64)"
against_cct beta beta.gsb "$GK3" 31467 32 \
    'SELECT ST_Point(5.51 + 9.8 * random(), 47.01 + 8.28 * random(), 4314) FROM generate_series(1, 5000)'
edges beta 4314 31468 25832 'SELECT 5.5, 47, 47 / 3.0, 55.3'

save nested.gsb "ntv2_file('big', parents_first => true)"
save nested.gsa "ntv2_file('text')"
load nested nested.gsa
# On the way back cct stays in a parent where the shift leads into its child, and so misses its own
# starting point. It is no witness in those strips; the round trips below cover them.
against_cct nested nested.gsb "$GK7" 6316 34 'SELECT point
    FROM (SELECT ST_Point(west + (east - west) * random(), south + (north - south) * random(), 3906)
        FROM subgrids, generate_series(1, 1000)) AS p (point)
    WHERE NOT EXISTS (SELECT FROM subgrids
        WHERE ST_DWithin(point, ST_Boundary(ST_MakeEnvelope(west, south, east, north, 3906)), 0.006))'
edges nested 3906 6316 25834 'SELECT west + d, south + d, east - d, north - d
    FROM subgrids, unnest(ARRAY[0, 0.0001, 0.003]) AS d'

sql -o /dev/null -c "SELECT setseed(0.25);
    SELECT gkutm_build_grid('built', array_agg(gk), array_agg(gk_to_utm(gk, 'nested', 34)))
    FROM (SELECT ST_Point(7400000 + 150000 * random(), 4850000 + 200000 * random(), 6316) AS gk
        FROM generate_series(1, 300)) AS control"
save built.gsb "gkutm_export_grid('built')"
against_cct built built.gsb "$GK7" 6316 34 \
    'SELECT ST_Point(19.7 + 2 * random(), 43.8 + 1.8 * random(), 3906) FROM generate_series(1, 5000)'
contains 'GDAL reads the exported grid' "$(gdalinfo built.gsb)" 'SYSTEM_F=MGI1901'
# shellcheck disable=SC2046
at_most "the set's pipeline finds the exported file by its name, m" "$(worst utm <(
    PROJ_DATA=$PWD:/usr/share/proj cct -d 7 $(sql "SELECT gkutm_proj_pipeline(6316, 25834, 'built')") gk))" 0.0001

# A grid of 75 MB over Serbia, which shifts north by one arc second.
sql -o /dev/null <<'SQL'
SELECT gkutm_load_grid('large',
    set_byte(substr(ntv2_file('little', parents_first => true), 1, 240), 40, 1)
    || ntv2_record('little', 'S_LAT', 43 * float8 '3600') || ntv2_record('little', 'N_LAT', 46 * float8 '3600')
    || ntv2_record('little', 'E_LONG', -22 * float8 '3600') || ntv2_record('little', 'W_LONG', -19 * float8 '3600')
    || ntv2_record('little', 'LAT_INC', float8 '5') || ntv2_record('little', 'LONG_INC', float8 '5')
    || ntv2_record('little', 'GS_COUNT', 2161 * 2161)
    || (SELECT string_agg(line, '') FROM generate_series(1, 2161), decode(repeat(encode(
        ntv2_record('little', NULL, real '1', real '18', real '0', real '0'), 'hex'), 2161), 'hex') AS line)
    || ntv2_record('little', 'END', float8 '0'));
CREATE VIEW held AS
    SELECT round(sum(total_bytes) / 1e6, 2) FROM pg_backend_memory_contexts WHERE name LIKE 'gkutm grid%';
CREATE FUNCTION sweep(set text) RETURNS numeric RETURN (
    SELECT round(3600 * max(ST_Y(gkutm_transform(ST_Point(20, lat, 3906), 4258, set)) - lat)::numeric, 6)
    FROM generate_series(43, 46, 0.001) AS lat);
CREATE VIEW reads AS SELECT pg_stat_get_xact_numscans('gkutm_grids_pkey'::regclass);
SQL
mapfile -t got < <(sql <<'SQL'
BEGIN;
SELECT ST_IsEmpty(gk_to_utm(ST_Point(7454996, 4961684, 6316), 'large')) AS unused \gset
TABLE held;
SELECT sweep('large');
TABLE reads;
SELECT sweep('large') AS unused \gset
TABLE reads;
SELECT sweep('nested') AS unused \gset
TABLE held;
SELECT sweep('large');
SQL
)
at_most 'one point reads little of a large grid, MB' "${got[0]}" 0.5
is 'a later statement reads no block again' "${got[3]}" "${got[2]}"
at_most 'an idle large grid makes room for the next, MB' "${got[4]}" 0.5
is 'it gives its shift before and after' "${got[1]} ${got[5]}" '1.000000 1.000000'

contains 'a build can be cancelled' "$(sql 2>&1 "SET statement_timeout = '500ms';
    SELECT gkutm_build_grid('slow', array_agg(gk), array_agg(gk_to_utm(gk)), 200)
    FROM (SELECT ST_Point(7400000 + 200000 * random(), 4800000 + 200000 * random(), 6316) AS gk
        FROM generate_series(1, 5000)) AS control")" 'statement timeout'
