-- Sets, grids, stored values, views, indexes, and migrations both done and half done.
SET client_min_messages = warning;
CREATE TABLE control AS
    SELECT id, gk, ST_Translate(gk_to_utm(gk), 0.2 * sin(id), 0.2 * cos(2 * id)) AS utm
    FROM generate_series(0, 48) AS id, ST_Point(7440000 + id % 7 * 5000, 4945000 + id / 7 * 5000, 6316) AS gk;

INSERT INTO gkutm_parameter_sets (name, convention, matrix, tx, ty, tz, rx, ry, rz, scale_ppm)
    VALUES ('typed', 'coordinate_frame', 'full', 574.1, 170.2, 401.3, -4.8, 0.6, 13.2, 6.9);
SELECT gkutm_register('fitted', helmert_fit(gk, utm)) FROM control;
SELECT gkutm_build_grid('built', array_agg(gk), array_agg(utm)) FROM control;
CREATE TABLE stored AS SELECT name, gkutm_lookup(name) AS params FROM gkutm_parameter_sets;

CREATE TABLE parcels (
    id integer PRIMARY KEY, geom geometry(Polygon, 6316),
    utm geometry GENERATED ALWAYS AS (gk_to_utm(geom, 'fitted')) STORED);
INSERT INTO parcels SELECT id, ST_Expand(gk, 30) FROM control;
CREATE INDEX ON parcels (ST_AsEWKB(gk_to_utm(geom, 'built')));
CREATE VIEW plain_view AS SELECT id, gk_to_utm(geom) AS national, gk_to_utm(geom, 'typed') AS typed FROM parcels;

CREATE TABLE viewed (id integer PRIMARY KEY, geom geometry(Polygon, 6316));
INSERT INTO viewed SELECT id, geom FROM parcels;
CREATE TABLE migrated AS TABLE viewed;
CREATE TABLE half_done AS TABLE viewed;
CREATE INDEX ON half_done USING gist (geom);
SELECT gkutm_create_view('viewed', 'geom', 'viewed_utm', 'built');
CALL gkutm_migrate('migrated', 'geom', 'typed');
CALL gkutm_migrate('half_done', 'geom', 'typed', batch_size => 10, swap => false);
