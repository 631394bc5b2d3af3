#!/usr/bin/env bash
# What a migration makes of definitions that hold an SRID, a coordinate, a whole row or a computed value.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster definitions

new_case <<'SQL'
ALTER TABLE wells ADD district int;
CREATE VIEW near AS SELECT id FROM wells WHERE geom && ST_Expand(ST_GeomFromEWKT('srid=6316;point(7455000 4961700)'), 100);
CREATE VIEW east AS SELECT id FROM wells WHERE 7400000 < ST_X(geom);
CREATE VIEW listed AS SELECT id, coalesce(district, 6316) AS district, geom FROM wells;
SQL
is 'old coordinates are refused in any spelling, and a district with the number of an SRID is not' \
    "$(plan "topic = 'dependent'")" 'refuse|view public.near|It holds the old SRID 6316.
refuse|view public.east|It holds the old coordinate 7400000.
recreate|view public.listed|'
sql 'DROP VIEW near, east' -c "CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017')"
is 'the district keeps its number' "$(sql 'SELECT district FROM listed')" 6316

new_case <<'SQL'
CREATE VIEW in_text AS SELECT ST_GeomFromEWKT('SRID=6316;' || ST_AsText(geom)) FROM wells;
CREATE VIEW computed AS SELECT ST_SetSRID(geom, coalesce(nullif(id, id), 6316)) FROM wells;
CREATE VIEW tested AS SELECT id FROM wells WHERE ST_SRID(geom) = 6316;
CREATE VIEW reprojected AS SELECT ST_Transform(geom, 8678) FROM wells;
CREATE VIEW unprefixed AS SELECT ST_X(geom) - 7000000 FROM wells;
SQL
is 'an old SRID or coordinate that cannot simply be replaced is refused' "$(plan "topic = 'dependent'" | cut -d'|' -f1 | uniq -c | xargs)" '5 refuse'

for batch_size in NULL 10; do
    new_case <<'SQL'
CREATE VIEW zones AS SELECT id, ST_Buffer(geom, 50)::geometry(Polygon, 6316) AS geom FROM wells;
CREATE VIEW labels AS SELECT id, ST_SetSRID(ST_MakePoint(ST_X(geom), ST_Y(geom) + 5), 6316) AS geom FROM wells;
CREATE VIEW flags AS SELECT ST_Point(ST_X(geom), ST_Y(geom), 31277)::geometry(Point, 31277) AS geom FROM labels;
CREATE MATERIALIZED VIEW boxes AS
    SELECT ST_MakeEnvelope(ST_XMin(geom), ST_YMin(geom), ST_XMax(geom), ST_YMax(geom), 6316) AS geom FROM zones;
CREATE INDEX ON wells USING gist ((ST_Buffer(geom, 1)::geometry(Polygon, 6316)));
SQL
    before=$(schema_dump)
    quietly "CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017', batch_size => $batch_size)"
    is "batch size $batch_size: casts and constructors get the new SRID" \
        "$(sql 'SELECT ST_AsEWKT(ST_Centroid(geom), 2) FROM (SELECT geom FROM zones UNION ALL TABLE boxes
            UNION ALL SELECT ST_Translate(geom, 0, -5) FROM (SELECT geom FROM labels UNION ALL TABLE flags) AS raised) AS shown' | uniq -c | xargs)" \
        "4 $WELL_IN_UTM"
    dump_and_restore
    sql "CALL gkutm_revert('wells', 'geom')"
    is "batch size $batch_size: the revert gives each its own old SRID, also after a restore" "$(diff <(schema_dump) <(echo "$before"))" ''

    new_case <<'SQL'
CREATE TABLE parcels (id int PRIMARY KEY, geom geometry(Polygon, 6316),
    area float8 GENERATED ALWAYS AS (ST_Area(geom)) STORED CHECK (area > 0),
    centre geometry(Point, 6316) GENERATED ALWAYS AS (ST_Centroid(geom)) STORED, owner text);
CREATE INDEX ON parcels (area);
CREATE VIEW large AS SELECT id, centre FROM parcels WHERE area > 5000;
INSERT INTO parcels VALUES (1, ST_MakeEnvelope(7454000, 4961000, 7454100, 4961100, 6316));
SQL
    before=$(schema_dump)
    quietly "CALL gkutm_migrate('parcels', 'geom', 'rs_rgz_2017', batch_size => $batch_size)"
    sql 'INSERT INTO parcels (id, geom) VALUES (2, ST_MakeEnvelope(454000, 4961000, 454010, 4961010, 32634))'
    # The scale on the central meridian falls from 0.9999 to 0.9996, so a hectare loses 6 square metres.
    is "batch size $batch_size: generated columns are computed anew, and stay generated" \
        "$(sql 'SELECT round(area), centre = ST_Centroid(geom), ST_SRID(centre) FROM parcels ORDER BY id' | xargs)" '9994|t|32634 100|t|32634'
    dump_and_restore
    sql "CALL gkutm_revert('parcels', 'geom')"
    is "batch size $batch_size: the revert computes them again" "$(sql 'SELECT area FROM parcels WHERE id = 1')" 10000
    is "batch size $batch_size: and restores their definitions" "$(diff <(schema_dump) <(echo "$before"))" ''
done

new_case <<'SQL'
CREATE VIEW features AS SELECT ST_AsGeoJSON(w.*, maxdecimaldigits => 2) AS feature FROM wells AS w;
CREATE MATERIALIZED VIEW export AS SELECT to_jsonb(w) AS feature FROM wells AS w;
SQL
before=$(schema_dump)
sql "CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017')"
is 'a view of whole rows shows UTM, and no kept column' \
    "$(sql "SELECT feature::jsonb #> '{geometry, coordinates}', feature::jsonb -> 'properties' FROM features")" '[454578.02, 4960703.73]|{"id": 1}'
is 'so does a materialized one' \
    "$(sql "SELECT round((feature #> '{geom, coordinates, 0}')::numeric, 2), feature - 'geom' FROM export")" '454578.02|{"id": 1}'
sql "CALL gkutm_revert('wells', 'geom')"
is 'the revert leaves no side table' "$(diff <(schema_dump) <(echo "$before"))" ''
