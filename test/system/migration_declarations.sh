#!/usr/bin/env bash
# Declarations one by one: wrong ones, rights, and what each does at its edges. Guards are here too.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
need_packages postgis
gkutm_cluster declarations

new_case <<'SQL'
ALTER TABLE wells ADD e float8, ADD n float8, ADD whole integer, ADD name text, ADD born date, ADD twice float8 GENERATED ALWAYS AS (2 * e) STORED;
CREATE TABLE child () INHERITS (wells);
CREATE TABLE two (a geometry, b geometry, angle float8);
CREATE TABLE none (angle float8);
CREATE FUNCTION f() RETURNS integer RETURN 6316;
CREATE ROLE other LOGIN;
SELECT gkutm_declare_position('wells', 'e', 'n');
SQL
while IFS='|' read -r call error; do
    contains "gkutm_declare_$call is refused" "$(said "SELECT gkutm_declare_$call")" "$error"
done <<'CASES'
excluded('wells', 'Geom')|column "Geom" of table public.wells does not exist
excluded('geometry_columns')|is not a table
excluded('child')|Make the declaration for public.wells
excluded(NULL)|tbl must not be null
position('wells', 'e', 'e')|is named twice
position('wells', 'e', 'name')|is not a number
position('wells', 'e', 'whole')|Type integer is too narrow
position('wells', 'twice', 'n')|is generated
position('wells', 'e', 'n', 3857)|SRID 3857
angle('wells', 'e')|is already declared, as position
angle('wells', 'whole', 'grad')|unit must be degree, gon or radian
angle('two', 'angle')|geom_col
angle('none', 'angle')|has 0 geometry columns
srid('wells', 'born')|neither a number nor a text
srid('wells', 'name', 'nme = 1')|column "nme" does not exist
srid('wells', 'name', 'true); DROP TABLE wells; --')|syntax error
srid('wells', 'name', 'true FROM wells')|must be one expression
srid('wells', 'name', 'id IN (SELECT 1)')|cannot use subquery
srid('wells', 'name', 'random() > 0')|volatile
function('st_x(geometry)')|has no body that gkutm could change
contacts('{none}')|has no geometry column
contacts('{wells}', 0)|tolerance must be
decimals(-1)|decimals must be from 0 to 12
heights('wells', 'rs_rgz_2017')|is not a height model
target(6316)|cannot be the target
CASES
for statement in "SELECT gkutm_declare_excluded('wells')" "SELECT gkutm_declare_function('f()')" 'SELECT gkutm_declare_decimals(0)' \
    'DELETE FROM gkutm_declarations' "INSERT INTO gkutm_declarations (kind, func) VALUES ('function', 'f()')"; do
    contains "only an owner may: $statement" "$(said "$statement" -U other)" 'owner'
done

new_case <<SQL
ALTER TABLE wells ADD as_surveyed geometry(Point, 6316), ADD e float8, ADD n float8, ADD gon real;
UPDATE wells SET as_surveyed = geom, e = 7454996.095, n = 4961684.650, gon = 399.9999;
CREATE TABLE marks (y numeric(10, 2), x numeric(10, 2), srid integer REFERENCES spatial_ref_sys DEFAULT 6316);
INSERT INTO marks VALUES (6600000, 4950000), (NULL, NULL);
CREATE TABLE settings (srid varchar(4));
INSERT INTO settings VALUES ('6316');
CREATE FUNCTION place(x float8, y float8, srid integer DEFAULT 6316) RETURNS geometry IMMUTABLE RETURN ST_Point(x, y, srid);
CREATE TABLE cached (x float8);
CREATE INDEX stored ON cached (place(x, x));
SELECT gkutm_declare_excluded('wells', 'as_surveyed'), gkutm_declare_angle('wells', 'gon', 'gon', geom_col => 'geom'),
    gkutm_declare_position('marks', 'y', 'x', 8678), gkutm_declare_srid('marks', 'srid'), gkutm_declare_srid('settings', 'srid'),
    gkutm_declare_function('place(float8, float8, integer)'), gkutm_declare_decimals(1), gkutm_declare_decimals(3, 'wells');
SQL
is 'the plan refuses a setting that is too short, and a function whose results are stored' "$(findings "action = 'refuse'" detail)" \
    $'Its results are stored in index public.stored.\nIts type is too short for SRID 32634.'
sql "DROP INDEX stored; DELETE FROM gkutm_declarations WHERE tbl = 'settings'::regclass"
quietly "$MIGRATE"
# The reference values are PROJ's, and the turn in Belgrade is 0.002 degrees.
is 'an excluded column stays, an angle wraps around, and each table has its decimals' \
    "$(sql 'SELECT ST_AsEWKT(geom), ST_SRID(as_surveyed), round(gon::numeric, 3) FROM wells' -c 'SELECT * FROM marks WHERE y > 0' -c 'TABLE settings' \
        -c 'SELECT ST_SRID(place(1, 1))' | xargs)" 'SRID=32634;POINT(454578.017 4960703.728)|6316|0.002 361839.00|4949720.70|32634 6316 32634'
sql "SELECT FROM gkutm_declare_position('wells', 'e', 'n')"
is 'a later call converts what was declared late' "$(quietly "$MIGRATE" -c 'SELECT e, n FROM wells')" '454578.017|4960703.728'
contains 'a geometry is not reverted without its angle' "$(said "CALL gkutm_revert('wells', 'geom')")" 'Column gon was converted with it'
is 'the revert does not need the declarations' \
    "$(quietly 'DELETE FROM gkutm_declarations' -c "$REVERT" -c "SELECT geom = $WELL, e, gon, ST_SRID(place(1, 1)) FROM wells")" 't|7454996.095|399.9999|6316'

new_case <<'SQL'
CREATE DOMAIN metres AS numeric(12, 3);
CREATE TABLE signs (geom geometry(Point, 6316), azimuth numeric(4, 1) CHECK (azimuth < 360), rot_gon real, rotation float8,
    e integer, n integer);
INSERT INTO signs SELECT ST_Point(7590400, 4880000, 6316), a, 399.99, a / 100, 7590400, 4880000 FROM unnest('{0, 359.9}'::numeric[]) AS a;
CREATE TABLE typed AS SELECT 7590400.5::metres AS y, 4880000.5::metres AS x;
CREATE TABLE pipes AS SELECT 'SRID=6316;LINESTRING(7590000 4880000,7591000 4880000)'::geometry AS geom;
CREATE TABLE shafts (top geometry(Point, 6316)) INHERITS (pipes);
INSERT INTO shafts VALUES (NULL, ST_Point(7590700, 4880000, 6316));
SQL
before=$(rows_dump)
is 'the fixes guess the unit of an angle' "$(sql "SELECT substring(statement FROM 'degree|gon(?=., .true)|radian') FROM gkutm_fixes('rs_rgz_2017')" | xargs)" \
    'degree gon radian'
sql -o /dev/null <<<"SELECT statement FROM gkutm_fixes('rs_rgz_2017') \gexec"
is 'all fixes run, and the columns that need another type say so' \
    "$(findings "action = 'warn' AND topic IN ('left behind', 'contacts')" "col, substring(detail FROM 'too narrow|the domain')" | xargs)" \
    'e|too narrow n|too narrow x|the domain y|the domain'
is 'no angle rounds to a full turn' "$(quietly "$MIGRATE" -c "INSERT INTO signs SELECT geom, azimuth FROM signs" -c "$REVERT" \
    -c 'SELECT azimuth FROM signs WHERE e IS NULL ORDER BY 1' -c 'DELETE FROM signs WHERE e IS NULL' | xargs)" '0.0 359.9'
is 'and the revert tries a CHECK on the originals' "$(diff <(rows_dump) <(echo "$before"))" ''
sql "SELECT FROM gkutm_declare_angle('signs', 'rot_gon', 'degree')"
contains 'a value beyond a full turn gets a warning' "$(findings "action = 'warn'" detail)" 'more than a full turn in degrees'

new_case <<'SQL'
INSERT INTO wells (geom) SELECT ST_Translate(geom, 0.0002, 0) FROM wells;
ALTER TABLE wells ADD UNIQUE (geom), ADD short numeric(4, 2), ADD retyped integer;
CREATE TABLE systems (srid integer PRIMARY KEY DEFAULT 6316);
INSERT INTO systems VALUES (6316), (32634);
CREATE TABLE settings (value text);
INSERT INTO settings VALUES ('6316'), ('EPSG:6316'), ('011/6316-200');
SELECT gkutm_declare_decimals(1), gkutm_declare_srid('systems', 'srid');
SQL
is 'the plan tries unique indexes' "$(findings "action = 'refuse'" item | sort)" \
    $'constraint systems_pkey on table public.systems\nconstraint wells_geom_key on table public.wells'
contains 'it names a default with the old SRID' "$(findings "action = 'warn'" item)" 'default of public.systems.srid'
sql "SELECT FROM gkutm_declare_angle('wells', 'short', clockwise => false) AS a, gkutm_declare_angle('wells', 'retyped') AS b;
    ALTER TABLE wells ALTER retyped TYPE text, ALTER short TYPE numeric(5, 3) USING 0"
is 'it refuses an angle that overflows its type, and one that is no number any more' "$(findings "action = 'refuse'" col | sort | xargs)" 'retyped short'
sql "DELETE FROM gkutm_declarations; DROP TABLE systems"
sql -o /dev/null <<<"SELECT statement FROM gkutm_fixes('rs_rgz_2017') WHERE statement ~ 'settings' \gexec"
is 'the fix for a setting leaves other texts' "$(quietly "$MIGRATE" -c 'TABLE settings' -c "$REVERT" | xargs)" '32634 EPSG:32634 011/6316-200'
sql "SELECT FROM gkutm_declare_srid('settings', 'value', 'value = ''6316''')"
is 'a condition on the declared column itself verifies' \
    "$(quietly "$MIGRATE" -c "SELECT bool_and(passed) FROM gkutm_verify() WHERE tbl = 'settings'::regclass")" t
# Later servers do not build such an index.
if (($(sql 'SHOW server_version_num') < 170000)); then
    sql "CREATE FUNCTION near(geom geometry) RETURNS geometry LANGUAGE sql IMMUTABLE AS 'SELECT ST_Buffer(geom, 1)';
        CREATE TABLE late AS SELECT $WELL AS geom; CREATE INDEX ON late USING gist (near(geom))"
    contains 'an index that depends on the search path gets a hint' "$(said "$MIGRATE")" 'SET search_path FROM CURRENT'
    is 'which works' "$(quietly 'ALTER FUNCTION near SET search_path FROM CURRENT' -c "$MIGRATE" -c 'SELECT ST_SRID(geom) FROM late')" 32634
fi

new_case <<'SQL'
CREATE TABLE shapes (name text, geom geometry);
INSERT INTO shapes SELECT name, ST_Translate(ST_GeomFromText(wkt, 6316), 7455000, 4961000) FROM (VALUES
    ('loop', 'LINESTRING(0 0,100 0,100 50,50 50,50 0)'), ('near', 'POINT(20 0.0009)'), ('far', 'POINT(30 0.0011)'), ('at an end', 'POINT(0.0005 0)'),
    ('arc', 'COMPOUNDCURVE((0 200,100 200),CIRCULARSTRING(100 200,150 250,200 200))'), ('on both', 'MULTIPOINT(40 200,110 230,125 225)'),
    ('sliver', 'POLYGON((0 300,100 300,50 300.0005,0 300))'),
    ('rings', 'MULTIPOLYGON(((0 400,90 400,90 490,0 490,0 400),(10 410,10 420,20 420,10 410)),((90 445,99 440,99 450,90 445)))'),
    ('on the hole', 'POINT(10 415)'), ('empty', 'POLYGON EMPTY'), ('null', NULL)) AS v (name, wkt);
CREATE TABLE before AS SELECT name, geom::bytea AS bytes, ST_NPoints(geom) AS points FROM shapes;
SELECT gkutm_declare_contacts('{shapes}'), gkutm_declare_excluded('before');
SQL
is 'contacts go into straight edges, also of the same geometry, but not into arcs or into their own ring' \
    "$(quietly "$MIGRATE" -c 'SELECT name, ST_NPoints(geom) - points FROM shapes JOIN before USING (name) WHERE ST_NPoints(geom) <> points ORDER BY name' | xargs)" \
    'arc|1 loop|2 rings|2'
is 'they verify' "$(sql "SELECT detail FROM gkutm_verify() WHERE test = 'contacts' OR passed IS NOT TRUE")" '5 of 5 contacts hold.'
is 'and the revert takes them out' "$(quietly "$REVERT" -c 'SELECT count(*) FROM shapes JOIN before USING (name) WHERE geom::bytea = bytes')" 10

# The middle of an edge of 1 km leaves it by 0.69 mm when the meridian changes.
new_case <<'SQL'
DROP TABLE wells;
CREATE TABLE trees (gid serial PRIMARY KEY, source text, geom geometry(Geometry, 31468));
INSERT INTO trees (geom) VALUES (ST_MakeLine(ST_Point(4467500, 5333000, 31468), ST_Point(4468500, 5333000, 31468)));
SQL
gap=$(findings "item = 'edges'" "substring(detail, 'up to ([0-9.]+) mm')" "'de_epsg_1776', 25832")
at_most "the plan states PROJ's largest gap along an edge" "$(sql "SELECT abs($gap - 1000 * max(ST_Distance(ST_Transform(middle, 25832),
    ST_Transform(ST_MakeLine(ST_Translate(middle, -dx, -dy), ST_Translate(middle, dx, dy)), 25832))))
    FROM ST_Point(4467500, 5333000, 31468) AS middle, generate_series(0, 165, 15) AS bearing, LATERAL (SELECT 500 * sind(bearing), 500 * cosd(bearing)) AS d (dx, dy)")" 0.03
sql "CALL gkutm_migrate_database('de_epsg_1776', 25832)"
printf 'source,WKT\nimport,POINT(4468020 5333000)\n' >old.csv
ogr2ogr -select source old.shp old.csv
guard='violates check constraint "geom_must_not_hold_old_coordinates"'
contains 'the guard stops an old INSERT' "$(said "INSERT INTO trees (geom) VALUES ('POINT(4468010 5333000)')")" "$guard"
contains 'and ogr2ogr' "$(ogr2ogr -append -nln trees PG: old.csv 2>&1 || true)" "$guard"
contains 'and shp2pgsql' "$(shp2pgsql -a old.shp trees 2>/dev/null | said)" "$guard"
is 'and nothing else' "$(sql "INSERT INTO trees (geom) VALUES ('POINT(0 0)'), ('POINT(-4e5 9e6)'), ('POINT EMPTY'), (NULL),
    (ST_MakeEnvelope(-1e7, -1e7, 1e7, 1e7))" -c 'SELECT count(*) FROM trees')" 6
is 'it needs only PostGIS' "$(sql "SELECT count(*), bool_or(pg_get_constraintdef(oid) ~ 'gkutm') FROM pg_constraint WHERE conname ~ 'must_not'")" '1|f'

new_case <<'SQL'
DROP TABLE wells;
CREATE TABLE hosts AS SELECT ST_Point(462000, 101000, 3912)::geometry(Point, 3912) AS geom;
SQL
contains 'where the numbers overlap, the plan says that there can be no guard' "$(findings "topic = 'guard'" detail "'si_epsg_8688', 3794")" 'No guard is possible'
for arguments in '3794|0' '32633|1' '32633, guard => false|0'; do
    is "Slovenia to ${arguments%|*}: guards" "$(quietly BEGIN -c "CALL gkutm_migrate_database('si_epsg_8688', ${arguments%|*})" \
        -c "SELECT count(*) FROM pg_constraint WHERE conname ~ 'must_not'")" "${arguments#*|}"
done

# The geoid of the test file is 40 + (longitude - 19) / 2 + 2 * (latitude - 42) metres.
cp "$ROOT/test/fuzz/seeds/geotiff/geoid.tif" .
new_case <<SQL
SELECT gkutm_load_grid('geoid', pg_read_binary_file('$PWD/geoid.tif'));
CREATE TABLE marks (id int PRIMARY KEY, h float8, geom geometry(PointZ, 6316));
INSERT INTO marks VALUES (1, 119.02, ST_Force3D($WELL, 100.1)), (2, NULL, NULL), (3, 50, ST_PointZ(7400000, 5110000, 1, 6316));
SELECT gkutm_declare_heights('marks', 'geoid'), gkutm_declare_heights('marks', 'geoid', 'h', inverse => true);
SQL
is 'a point outside the height model is refused' "$(findings "action = 'refuse'" col | xargs)" 'geom h'
sql 'DELETE FROM marks WHERE id = 3' -c "$MIGRATE"
at_most 'Z and a numeric height go through the model' "$(sql 'SELECT abs(ST_Z(geom) - (100.1 - n)) + abs(h - (119.02 + n))
    FROM marks, ST_Transform(geom, 4326) AS p, LATERAL (SELECT 40 + (ST_X(p) - 19) / 2 + 2 * (ST_Y(p) - 42)) AS g (n) WHERE id = 1')" 0.0001
is 'they verify' "$(sql 'SELECT bool_and(passed IS TRUE) FROM gkutm_verify()')" t
contains 'the model cannot be deleted meanwhile' "$(said "DELETE FROM gkutm_parameter_sets WHERE name = 'geoid'; DELETE FROM gkutm_grids")" 'the way back of the migration of public.marks'
at_most 'an edited height is converted back' "$(sql BEGIN -c 'UPDATE marks SET h = h + 1, geom = ST_Translate(geom, 0, 0, 1)' -c "$REVERT" \
    -c 'SELECT abs(h - 120.02) + abs(ST_Z(geom) - 101.1) FROM marks WHERE id = 1')" 0.000001
is 'and the others get their bits back' "$(sql "$REVERT" -c 'SELECT h = 119.02, ST_Z(geom) = 100.1 FROM marks WHERE id = 1')" 't|t'

# Two zones, and labels that have their position only in numbers.
new_case <<'SQL'
CREATE TABLE west AS SELECT ST_Point(6610000, 4920000, 8678)::geometry(Point, 8678) AS geom;
CREATE TABLE layers (name text PRIMARY KEY, source text);
INSERT INTO layers VALUES ('wells', 'srid=6316'), ('west', 'srid=8678');
CREATE TABLE labels AS SELECT 6610000::float8 AS e, 4920000::float8 AS n, 30::float8 AS rotation;
SELECT gkutm_declare_srid('layers', 'source'), gkutm_declare_position('labels', 'e', 'n', 8678);
SQL
contains 'an angle beside a declared position gets a warning' "$(findings "col = 'rotation' AND action = 'warn'" detail)" 'Add a point column'
is 'an edited setting gets back the SRID that it had' "$(quietly "$MIGRATE" -c "UPDATE layers SET source = source || ' key=id'" \
    -c "$REVERT" -c 'SELECT source FROM layers ORDER BY name')" $'srid=6316 key=id\nsrid=8678 key=id'
