-- Conversions with a set that maps one plane to another. The site grid has scale 0.9999 and a turn of
-- 36.87 degrees. PROJ's "affine" takes (1250, 1200) to (456079.992, 4957309.969).
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE TABLE control (site geometry, utm geometry);
INSERT INTO control VALUES
    (ST_Point(1000, 1000), ST_Point(456000.000, 4957000.000, 32634)), (ST_Point(1500, 1000), ST_Point(456399.960, 4957299.970, 32634)),
    (ST_Point(1500, 1400), ST_Point(456159.984, 4957619.938, 32634)), (ST_Point(1000, 1400), ST_Point(455760.024, 4957319.968, 32634));
SELECT gkutm_register(model, helmert_fit(site, utm, NULL, model)) IS NOT NULL
FROM control, unnest(ARRAY['similarity', 'affine']) AS model GROUP BY model;

SELECT ST_AsEWKT(there, 3), there = gk_to_utm(here, model), ST_AsEWKT(gkutm_transform(there, 0, model), 6),
    utm_to_gk(there, model) = gkutm_transform(there, 0, model)
FROM unnest(ARRAY['similarity', 'affine']) AS model, ST_GeomFromText('POINT ZM (1250 1200 80 7)') AS here,
    gkutm_transform(here, 32634, model) AS there;
SELECT round(easting::numeric, 3), round(northing::numeric, 3), zone FROM gk_to_utm(1250, 1200, params => 'similarity');
SELECT round(easting::numeric, 3), round(northing::numeric, 3) FROM gkutm_transform(456079.992, 4957309.969, 32634, 0, 'similarity');
SELECT height FROM gk_to_utm(1250, 1200, 80, 'similarity');

-- Every type, against ST_Affine. The origin of a site grid is not taken for degrees, and the box is new.
SELECT ST_AsText(ours, 3) = ST_AsText(theirs, 3), ST_SRID(ours), ST_IsEmpty(g) OR ours && theirs
FROM unnest(ARRAY['POINT(0 0)', 'POINT EMPTY', 'POLYGON((0 0,2000 0,0 2000,0 0),(10 10,20 10,10 20,10 10))',
        'GEOMETRYCOLLECTION(CIRCULARSTRING(0 0,100 100,200 0),LINESTRING(5 5,-700 3))']::geometry[]) AS g,
    gk_to_utm(g, 'affine') AS ours, ST_SetSRID(ST_Affine(g, 0.79992, -0.59994, 0.59994, 0.79992, 455800.02, 4955600.14), 32634) AS theirs;

-- A typed set, between two SRIDs. Gauss-Krüger as a source plane is only a label.
SELECT gkutm_register('typed', 'model=affine source_srid=6316 target_srid=32634 xoff=-7000418 yoff=-981 s11=1 s12=0 s21=0 s22=1') IS NOT NULL;
SELECT ST_AsEWKT(there), ST_AsEWKT(utm_to_gk(there, 'typed')) FROM gk_to_utm(ST_Point(7454996, 4961684, 6316), 'typed') AS there;
SELECT gkutm_proj_pipeline(6316, 32634, 'typed'), gkutm_proj_pipeline(32634, 6316, 'typed') ~ 'inv .proj=affine';
SELECT operation, system, x, y FROM gkutm_steps(ST_Point(7454996, 4961684, 6316), 32634, 'typed');
SELECT count(*) FROM gkutm_sets_for(ST_Point(7454996, 4961684, 6316)) WHERE name IN ('typed', 'affine');

-- Far from the control points, converted twice, swapped, and asked for other systems.
SELECT ST_SRID(gk_to_utm(ST_Point(40000, 1200), 'similarity'));
SELECT error_of(format('SELECT %s', call)) FROM unnest(ARRAY[
    $$gk_to_utm(ST_Point(456000, 4957000), 'similarity')$$, $$utm_to_gk(ST_Point(4957000, 456000, 32634), 'similarity')$$,
    $$gk_to_utm(ST_Point('NaN', 0), 'similarity')$$, $$gkutm_transform(ST_Point(1250, 1200), 4326, 'similarity')$$]) AS call;
SELECT DISTINCT (SELECT * FROM error_of(format('SELECT %s', call)) LIMIT 1) FROM unnest(ARRAY[
    $$gk_to_utm(ST_Point(456000, 4957000, 32634), 'similarity')$$, $$gk_to_utm(ST_Point(1250, 1200), 'similarity', utm_zone => 33)$$,
    $$gk_to_wgs84(1250, 1200, params => 'similarity')$$, $$wgs84_to_gk(20, 45, params => 'similarity')$$]) AS call;
SELECT gkutm_check(ST_Point(1250, 1200), 'similarity') IS NULL, gkutm_check(ST_Point(1e6, 1200), 'similarity');

-- A height model is no parameter set.
SELECT error_of(format($$SELECT gk_to_utm(ST_Point(7454996, 4961684, 6316),
    'name=sea model=geoid source_datum=wgs84 grid_hash=%s')$$, repeat('0', 64)));
ROLLBACK;
