-- A message that asks for another set, or another label, says which.
\pset format unaligned
\pset tuples_only on

-- Data labelled DHDN with a set for PD/83, whose zone 4 has the same projection. The hint works.
SELECT error_of($$SELECT gkutm_transform(ST_Point(4432000, 5649000, 31468), 25832, 'epsg_15867')$$);
SELECT ST_SRID(gkutm_transform(ST_SetSRID(ST_Point(4432000, 5649000, 31468), 3397), 25832, 'epsg_15867'));
-- In Munich that set is of no use, and Xian 1980 has no set at all.
SELECT error_of($$SELECT gkutm_transform(ST_Point(4468000, 5333000, 31468), 25832, 'epsg_15867')$$);
SELECT error_of($$SELECT gk_to_utm(ST_Point(19300000, 3800000, 2333))$$);

-- Dushanbe would lie in Russia if its axes were swapped. But Pulkovo 1942 is used where it is.
SELECT error_of($$SELECT gkutm_transform(ST_Point(68.78, 38.56, 4284), 32642, 'epsg_5044')$$);
SELECT e FROM error_of($$SELECT utm_to_gk(ST_Point(44.8, 20.4, 4326))$$) AS e WHERE e ~ '^HINT';

-- The registry defines these for positions only. In Ljubljana the first is 46 m off in height.
SELECT round(height) FROM gkutm_transform(461678, 100769, 3912, 3794, 'si_epsg_8688', 300);
SELECT round(easting) FROM gkutm_transform(461678, 100769, 3912, 3794, 'si_epsg_8688');

-- A grid that states no accuracy comes before the Helmert sets. This one is a stand-in without nodes,
-- so only a hint can name it.
BEGIN;
INSERT INTO gkutm_parameter_sets (name, source_datum, grid_hash) VALUES ('official', 'mgi', repeat('0', 64));
SELECT e FROM error_of($$SELECT gk_to_utm(ST_Point(2800, 341000, 31256))$$) AS e WHERE e ~ '^HINT';
ROLLBACK;
