#!/usr/bin/env bash
# A table partitioned over postgres_fdw: the conversion runs on the shards.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"

for shard in west east; do
    gkutm_cluster $shard "log_statement = mod"
    sql 'CREATE TABLE places (id integer, zone integer, geom geometry(Point))'
done

gkutm_cluster head
sql 'CREATE EXTENSION postgres_fdw' \
    -c 'CREATE TABLE places (id integer, zone integer, geom geometry(Point)) PARTITION BY LIST (zone)'
for shard in west:6 east:7; do
    sql -v name="${shard%:*}" -v zone="${shard#*:}" -v host="$SCRATCH/${shard%:*}" <<'SQL'
CREATE SERVER :name FOREIGN DATA WRAPPER postgres_fdw
    OPTIONS (host :'host', port '5432', dbname 'postgres', extensions 'postgis, gkutm');
CREATE USER MAPPING FOR postgres SERVER :name OPTIONS (user 'postgres');
CREATE FOREIGN TABLE :name PARTITION OF places FOR VALUES IN (:zone) SERVER :name OPTIONS (table_name 'places');
SQL
done

# The set exists on the head only: its values travel with the statement.
sql >/dev/null <<'SQL'
SELECT gkutm_register('ours', 'rs_rgz_2017');
CREATE TABLE original AS
    SELECT i AS id, 6 AS zone, ST_Point(6600000 + i, 4950000, 8678) AS geom FROM generate_series(0, 99) AS i
    UNION ALL SELECT 100 + i, 7, ST_Point(7454996.095 + i, 4961684.650, 6316) FROM generate_series(0, 99) AS i;
INSERT INTO places TABLE original;
SQL

contains 'gkutm_migrate names a foreign partition' \
    "$(sql "CALL gkutm_migrate('places', 'geom', 'ours')" 2>&1)" 'public.west: It is a foreign table.'
is 'gkutm_check runs on both shards' \
    "$(sql "EXPLAIN VERBOSE SELECT id FROM places WHERE gkutm_check(geom, 'ours') IS NOT NULL" | grep -c 'Remote SQL: .*gkutm_check(')" 2

update="UPDATE places SET geom = gk_to_utm(geom, 'ours', 34)"
is 'the conversion is in the remote SQL of both shards' \
    "$(sql "EXPLAIN VERBOSE $update" | grep -c 'Remote SQL: UPDATE public.places SET geom = public.gk_to_utm(geom, .name=ours')" 2
sql "$update"
is 'each shard ran one UPDATE' "$(grep -c 'UPDATE public.places' west/log east/log | xargs)" 'west/log:1 east/log:1'
is 'the rows are right' "$(sql "SELECT count(*) FROM places AS p JOIN original AS o USING (id)
    WHERE p.geom::bytea = gk_to_utm(o.geom, 'ours', 34)::bytea")" 200
cluster_use east
is "a shard holds PROJ's value" "$(sql 'SELECT ST_AsEWKT(geom, 3) FROM places WHERE id = 100')" \
    'SRID=32634;POINT(454578.017 4960703.728)'

for shard in west east; do
    cluster_use $shard
    sql 'TRUNCATE places'
done
cluster_use head
sql 'INSERT INTO places TABLE original'
for shard in west east; do
    cluster_use $shard
    sql "CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017', 32634)"
done
cluster_use head
sql 'ALTER TABLE places ALTER geom TYPE geometry(Point, 32634)'
is 'the shards can also be migrated one by one' "$(sql 'SELECT count(*) FROM places AS p JOIN original AS o USING (id)
    WHERE p.geom::bytea = gk_to_utm(o.geom)::bytea')" 200
