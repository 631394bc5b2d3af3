#!/usr/bin/env bash
# Properties that PostgreSQL 16 and 18 added. An older server runs only the checks that it can.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster newer
version=$(sql 'SHOW server_version_num')

is "gkutm knows every property of this server's columns, tables and policies" \
    "$(sql "SELECT _gkutm_unknown_property(jsonb_object_agg(attname, 1), NULL) FROM pg_attribute
        WHERE attrelid = ANY ('{pg_attribute, pg_class, pg_policy}'::regclass[]) AND attnum > 0")" ''
is "a later server's property is found where it is set" \
    "$(sql "SELECT _gkutm_unknown_property(found::jsonb, '{\"attsecret\": false}')
        FROM unnest(ARRAY['{\"attsecret\": false}', '{\"attsecret\": true}']) AS found")" $'\nattsecret'

((version >= 160000)) || exit 0
new_case <<'SQL'
CREATE ROLE keeper;
CREATE ROLE deputy LOGIN;
GRANT CREATE ON SCHEMA public TO keeper, deputy;
GRANT keeper TO deputy WITH INHERIT true, SET false;
ALTER TABLE wells OWNER TO keeper;
SET ROLE keeper;
CREATE VIEW map AS TABLE wells;
SQL
is 'the plan refuses a view whose owner the caller cannot become' "$(PGUSER=deputy plan "action = 'refuse'")" \
    'refuse|view public.map|It belongs to role keeper, and you may not SET ROLE to that role.'

((version >= 180000)) || exit 0
constraints() {
    sql "SELECT conrelid::regclass, conname, pg_get_constraintdef(c.oid), conislocal, coninhcount, obj_description(c.oid), attname
        FROM pg_constraint AS c JOIN pg_attribute ON (attrelid, attnum) = (conrelid, conkey[1])
        WHERE connamespace = 'public'::regnamespace ORDER BY conrelid, conname"
}

for batch_size in NULL 10; do
    new_case <<SQL
CREATE TABLE parted (id int, geom geometry(Point, 6316) NOT NULL) PARTITION BY RANGE (id);
CREATE TABLE part PARTITION OF parted DEFAULT;
CREATE TABLE parent (id int, geom geometry(Point, 6316) CONSTRAINT geom_required NOT NULL);
CREATE TABLE child () INHERITS (parent);
COMMENT ON CONSTRAINT geom_required ON parent IS 'every mark has a place';
CREATE TABLE lax (id int, geom geometry(Point, 6316) CHECK (NOT ST_IsValid(geom)) NOT ENFORCED);
CREATE TABLE gaps (id int, geom geometry(Point, 6316));
CREATE TABLE virtual (id int, geom geometry(Point, 6316), twice int GENERATED ALWAYS AS (2 * id) VIRTUAL);
INSERT INTO gaps VALUES (2, NULL);
ALTER TABLE gaps ADD CONSTRAINT later NOT NULL geom NOT VALID;
SELECT format('INSERT INTO %s VALUES (1, $WELL)', t) FROM unnest('{parted, child, lax, gaps, virtual}'::text[]) AS t \gexec
SQL
    before=$(constraints)
    for table in parted parent lax gaps virtual; do
        is "batch size $batch_size: table $table migrates" \
            "$(said "CALL gkutm_migrate('$table', 'geom', 'rs_rgz_2017', batch_size => $batch_size)" \
                -c "SELECT ST_AsEWKT(geom, 2) FROM $table WHERE id = 1")" "$WELL_IN_UTM"
    done
    is "batch size $batch_size: the constraints are as they were" "$(diff <(constraints) <(echo "$before"))" ''
    for table in parted parent lax gaps virtual; do said "CALL gkutm_revert('$table', 'geom')"; done
    is "batch size $batch_size: also after the revert" "$(diff <(constraints) <(echo "$before"))" ''
done
