-- A small waterworks around the wells, for docs/migration.md.
CREATE SCHEMA water;
CREATE TABLE water.wells (name text PRIMARY KEY, geom geometry(Point, 6316), label_x float8, label_y float8);
INSERT INTO water.wells SELECT name, ST_Point(y, x, 6316), y + 5, x + 5 FROM public.wells;
CREATE TABLE water.zones (id serial PRIMARY KEY, geom geometry(Polygon, 6316));
INSERT INTO water.zones (geom) SELECT ST_Expand(geom, 10) FROM water.wells ORDER BY name;
INSERT INTO water.zones (geom) VALUES (ST_MakeEnvelope(0, 0, 1, 1, 6316));
CREATE INDEX ON water.zones USING gist (geom);
CREATE VIEW water.zone_centres AS SELECT id, ST_Centroid(geom)::geometry(Point, 6316) AS geom FROM water.zones;
CREATE TABLE water.reports (geom geometry(Point, 4326));
DROP TABLE public.wells;
