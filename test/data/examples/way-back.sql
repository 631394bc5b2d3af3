-- The waterworks after its migration and a day's work, for docs/way-back.md.
SET client_min_messages = warning;
\ir migration.sql
DELETE FROM water.zones WHERE id = 8;
SELECT gkutm_declare_position('water.wells', 'label_x', 'label_y');
CALL gkutm_migrate_database('rs_rgz_2017');
UPDATE water.zones SET geom = ST_Expand(geom, 5) WHERE id <= 2;
INSERT INTO water.zones (geom) VALUES (ST_MakeEnvelope(454000, 4960000, 454020, 4960020, 32634));
