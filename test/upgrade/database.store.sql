-- The migration of a whole database with its declarations and side tables, and a view of a table with a private SRID.
SET client_min_messages = warning;
CREATE SCHEMA town;
CREATE TABLE town.marks AS SELECT 0 AS gone, id, gk::geometry(Point, 6316) AS geom FROM control;
ALTER TABLE town.marks DROP gone;
CREATE VIEW town.rings AS SELECT id, ST_Expand(geom, 1)::geometry(Polygon, 6316) AS geom FROM town.marks;
CREATE TABLE town.labels AS SELECT id, ST_MakeLine(gk, ST_Translate(gk, 9, 9)) AS line, ST_X(gk) AS y, ST_Y(gk) AS x,
    10.5 AS angle, 6316 AS srid FROM control;
INSERT INTO town.labels (id, line) SELECT 0, ST_Translate(gk, 3, 3) FROM control WHERE id = 24;
CREATE FUNCTION town.srid() RETURNS integer RETURN 6316;
SELECT gkutm_declare_position('town.labels', 'y', 'x'), gkutm_declare_angle('town.labels', 'angle'),
    gkutm_declare_srid('town.labels', 'srid', 'id > 0'), gkutm_declare_function('town.srid()'),
    gkutm_declare_contacts('{town.labels}'), gkutm_declare_decimals(3, 'town.labels');
CALL gkutm_migrate_database('typed', schemas => '{town}');
ALTER TABLE town.marks RENAME geom TO place;

INSERT INTO spatial_ref_sys (srid, proj4text)
    VALUES (900007, '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=7500000 +ellps=bessel +units=m');
CREATE TABLE private AS SELECT id, ST_SetSRID(gk, 900007) AS geom FROM control;
ALTER TABLE private ADD PRIMARY KEY (id);
SELECT gkutm_create_view('private', 'geom', 'private_utm', 'typed');
