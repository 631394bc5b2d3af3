#!/usr/bin/env bash
# Loaded and built grids against PROJ's cct, and a large grid's memory.
# shellcheck source=test/system/grid.bash
. "$(dirname "$0")/grid.bash"
gkutm_cluster grid 'client_min_messages = error'
sql -f "$ROOT/test/data/ntv2.sql"

BESSEL='+ellps=bessel +x_0'
GK3="+proj=tmerc +lon_0=9 +k=1 $BESSEL=3500000"
GK7="+proj=tmerc +lon_0=21 +k=0.9999 $BESSEL=7500000"

# edges SET GEOGRAPHIC_SRID GK_SRID UTM_SRID BOXES_QUERY: PROJ cannot always come back from there.
edges() {
    at_most "$1 closes a round trip on its edges and corners, m" "$(sql "
        SELECT max(ST_Distance(gk, gkutm_transform(gkutm_transform(gk, $4, '$1'), $3, '$1')))
        FROM ($5) AS q (w, s, e, n), ST_DumpPoints(ST_Segmentize(ST_MakeEnvelope(w, s, e, n, $2), 0.01)),
            gkutm_transform(geom, $3) AS gk")" 1e-6
}

cp /usr/share/proj/BETA2007.gsb beta.gsb
load beta beta.gsb
is 'the datums and the method come from the file' "$(sql "SELECT source_datum, target_datum, grid_method, grid_hash
    FROM gkutm_parameter_sets WHERE name = 'beta'")" "dhdn|etrs89|cells|$(sha256sum <beta.gsb | cut -c-64)"
against_cct beta beta.gsb "$GK3" 31467 32 \
    'SELECT ST_Point(5.51 + 9.8 * random(), 47.01 + 8.28 * random(), 4314) FROM generate_series(1, 5000)'
# Its cells are 10' by 6'. These points lie between 1 mm and 100 m to either side of their edges.
against_cct beta beta.gsb "$GK3" 31467 32 'SELECT point
    FROM (SELECT (i % 2 * 2 - 1) * 10 ^ (-8 + 5 * random()), 6 + 9 * random(), 47.5 + 7 * random()
        FROM generate_series(1, 2500) AS i) AS p (beside, lon, lat),
    unnest(ARRAY[ST_Point(round(6 * lon) / 6 + beside, lat, 4314), ST_Point(lon, round(10 * lat) / 10 + beside, 4314)]) AS point'
contains 'a set without a grid has no grid_method' "$(sql 2>&1 "SELECT ('rs_rgz_2017'::gkutm_params::text || ' grid_method=cells')::gkutm_params")" \
    'only a grid between two datums has a grid_method'
contains "a plan says that a grid's cells add to the gap along an edge" "$(sql "BEGIN;
    CREATE TABLE mains AS SELECT 'SRID=31467;LINESTRING(3499500 5400000, 3500500 5400300)'::geometry AS geom;
    SELECT detail FROM gkutm_plan_database('beta') WHERE item = 'edges'")" 'more where an edge crosses'
edges beta 4314 31468 25832 'SELECT 5.5, 47, 47 / 3.0, 55.3'

# Files as they are published. PROJ reads each of these.
size=$(stat -c %s beta.gsb)
head -c $((size - 8)) beta.gsb >short_end.gsb
head -c $((size - 16)) beta.gsb >no_end.gsb
LC_ALL=C sed 's/GS_COUNT/GA_COUNT/' beta.gsb >misspelt.gsb
for name in short_end no_end misspelt; do
    load $name $name.gsb
    is "$name.gsb is the same grid" "$(sql "SELECT gkutm_export_grid('$name') = gkutm_export_grid('beta')")" t
done
head -c $((size - 32)) beta.gsb >lacking.gsb
contains 'a file that lacks a node is refused' "$(load lacking lacking.gsb 2>&1)" 'The file is truncated'
tail -c 16 beta.gsb >>lacking.gsb
contains 'and so it is with END in the place of that node' "$(load lacking lacking.gsb 2>&1)" 'The file lacks a node'

# The header's two systems, exchanged.
contains 'a grid the wrong way round gets a warning' "$(sql 2>&1 "SET client_min_messages = warning;
    SELECT gkutm_load_grid('swapped', substr(f, 1, 88) || substr(f, 105, 8) || substr(f, 97, 8) || substr(f, 89, 8)
        || substr(f, 113, 8) || substr(f, 153, 8) || substr(f, 129, 8) || substr(f, 169, 8) || substr(f, 145, 8)
        || substr(f, 121, 8) || substr(f, 161, 8) || substr(f, 137, 8) || substr(f, 177))
    FROM gkutm_export_grid('beta') AS f")" "With the other direction it agrees. If the file has its systems the wrong way round, change the set's direction to 'local_to_global'"
sql "UPDATE gkutm_parameter_sets SET direction = 'local_to_global' WHERE name = 'swapped'"
is 'and its hint works' "$(sql "SELECT gk_to_utm(g, 'swapped') = gk_to_utm(g, 'beta') FROM ST_Point(3513000, 5404000, 31467) AS g")" t

save nested.gsb "ntv2_file('big', parents_first => true)"
save nested.gsa "ntv2_file('text')"
load nested nested.gsa
is 'a fine grid goes through its nodes' "$(sql "SELECT grid_method IS NULL FROM gkutm_describe('nested')")" t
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
