-- The wells, in the shapes that docs/migration-of-one-table.md converts.
CREATE TABLE parcels (id serial PRIMARY KEY, owner text, geom geometry(Polygon, 6316));
INSERT INTO parcels (owner, geom) SELECT name, ST_Expand(ST_Point(y, x, 6316), 10) FROM wells ORDER BY name;
CREATE TABLE roads (LIKE parcels INCLUDING ALL);
CREATE TABLE lakes (LIKE parcels INCLUDING ALL);
CREATE TABLE forests (LIKE parcels INCLUDING ALL);
INSERT INTO roads TABLE parcels;
INSERT INTO lakes TABLE parcels;
INSERT INTO forests TABLE parcels;
CREATE TABLE signs AS SELECT name, ST_Point(y, x, 6316) AS geom FROM wells;
CREATE INDEX ON parcels USING gist (geom);
CREATE VIEW parcel_map AS SELECT id, geom FROM parcels;
