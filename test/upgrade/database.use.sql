-- Must print the same on the release that stored it and on every later one.
SET client_min_messages = warning;
SELECT kind, tbl, columns, func, options FROM gkutm_declarations ORDER BY kind;
SELECT col, test, passed FROM gkutm_verify('{town}') WHERE tbl = 'town.labels'::regclass;
UPDATE town.marks SET place = ST_Translate(place, 1, 1) WHERE id = 24;
CALL gkutm_revert_database();
SELECT id, place, geom FROM town.marks JOIN town.rings USING (id) ORDER BY id;
SELECT *, town.srid() FROM town.labels ORDER BY id;

UPDATE private_utm SET geom = ST_Translate(geom, 1, 1) WHERE id = 24;
SELECT id, private.geom, private_utm.geom FROM private JOIN private_utm USING (id) ORDER BY id;
