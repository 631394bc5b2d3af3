\pset footer off

\echo 'The seven Belgrade wells, from Gauss-Krueger zone 7 to UTM zone 34:\n'
\set ECHO queries
ALTER TABLE wells ADD e float8, ADD n float8;
UPDATE wells SET (e, n) = (SELECT easting, northing FROM gk_to_utm(y, x, h));
\set ECHO none
\echo
SELECT name, y::numeric(10, 3) AS gk_easting, x::numeric(10, 3) AS gk_northing,
    e::numeric(10, 3) AS utm_easting, n::numeric(10, 3) AS utm_northing,
    sigma_east::numeric(4, 3), sigma_north::numeric(4, 3)
FROM wells, helmert_sigma(ST_Point(y, x));

CREATE TABLE parcels AS
    SELECT i AS id, ST_Multi(ST_MakeEnvelope(west, 4961600, west + 30, 4961640, 6316))::geometry(MultiPolygon, 6316) AS geom
    FROM generate_series(1, 3) AS i, float8(7454870 + 30 * i) AS west;
\set show 'SELECT id, ST_AsEWKT(ST_PointN(ST_Boundary(ST_GeometryN(geom, 1)), 1), 3) AS first_corner, ST_Area(geom)::numeric(8, 2) AS area, (SELECT count(*) FROM parcels AS other WHERE ST_Touches(other.geom, parcels.geom)) AS neighbours FROM parcels ORDER BY id'

\echo 'Three adjoining parcels, before and after:\n'
:show;
\set ECHO queries
ALTER TABLE parcels ALTER geom TYPE geometry(MultiPolygon, 32634) USING gk_to_utm(geom);
\set ECHO none
\echo
:show;
