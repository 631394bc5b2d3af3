-- Must print the same on the release that stored it and on every later one.
SET client_min_messages = warning;
SELECT name, params, params = gkutm_lookup(name) FROM stored ORDER BY name;
SELECT md5(gkutm_export_grid('built'));
SELECT id, utm, utm = gk_to_utm(geom, 'fitted'), national, typed FROM parcels JOIN plain_view USING (id) ORDER BY id;

SET enable_seqscan = off;
SELECT count(*) FROM parcels AS a JOIN parcels AS b
    ON ST_AsEWKB(gk_to_utm(a.geom, 'built')) = ST_AsEWKB(gk_to_utm(b.geom, 'built'));
RESET enable_seqscan;

UPDATE viewed_utm SET geom = ST_Translate(geom, 1, 1) WHERE id = 24;
SELECT id, viewed.geom, viewed_utm.geom FROM viewed JOIN viewed_utm USING (id) ORDER BY id;

UPDATE half_done SET geom = ST_Translate(geom, 1, 1) WHERE id = 24;
CALL gkutm_migrate('half_done', 'geom', 'typed', batch_size => 10);
CALL gkutm_revert('migrated', 'geom');
SELECT id, half_done.geom, migrated.geom FROM half_done JOIN migrated USING (id) ORDER BY id;
SELECT tbl, columns, state, row_count, params, to_srid FROM gkutm_migrations ORDER BY started_at, table_name, columns;
