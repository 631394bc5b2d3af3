-- What scripts/demo shows. It follows test/data/wells.sql, and leaves the database in Gauss-Krueger,
-- so that the examples of the README run after it.
\pset footer off

ALTER TABLE wells ADD geom geometry(Point, 6316);
UPDATE wells SET geom = ST_Point(y, x, 6316);

CREATE TABLE parcels (id integer PRIMARY KEY, geom geometry(Polygon, 6316));
INSERT INTO parcels
    SELECT id, ST_MakeEnvelope(west, 4961660, west + 30, 4961700, 6316)
    FROM generate_series(1, 3) AS id, float8(7454920 + 30 * id) AS west;
CREATE INDEX ON parcels USING gist (geom);

CREATE TABLE roads (id integer PRIMARY KEY, geom geometry(LineString, 6316));
INSERT INTO roads SELECT 1, ST_MakeLine(geom ORDER BY x) FROM wells;

CREATE VIEW parcel_map AS
    SELECT id, ST_Centroid(p.geom)::geometry(Point, 6316) AS centre, ST_Area(p.geom)::numeric(8, 2) AS area,
        (SELECT count(*) FROM parcels AS other WHERE ST_Touches(other.geom, p.geom)) AS neighbours,
        (SELECT min(name) FROM wells WHERE ST_Contains(p.geom, wells.geom)) AS well
    FROM parcels AS p;

\set show_view 'SELECT id, ST_AsEWKT(centre, 3) AS centre, area, neighbours, well FROM parcel_map ORDER BY id'
\set digest 'SELECT md5(string_agg(ST_AsEWKB(geom), NULL ORDER BY ST_AsEWKB(geom))) FROM (SELECT geom FROM wells UNION ALL SELECT geom FROM parcels UNION ALL SELECT geom FROM roads) AS everything'
SELECT (:digest) AS digest_before \gset

\echo 'A database in Gauss-Krueger zone 7 has seven Belgrade wells, three parcels, a road and this view:\n'
:show_view;

\echo '1. Plan. It says what would happen, and changes nothing. It warns of the columns y and x,'
\echo 'which hold the numbers of the paper and are no geometries.\n'
\set ECHO queries
SELECT tbl, action, item, row_count, left(detail, 44) AS detail FROM gkutm_plan_database('rs_rgz_2017');
\set ECHO none

\echo '2. Declare that those two columns are a position.\n'
\set ECHO queries
SELECT gkutm_declare_position('wells', 'y', 'x') \g /dev/null
\set ECHO none

\echo '\n3. Migrate. One call takes the tables, the index and the view to UTM zone 34.\n'
\set ECHO queries
CALL gkutm_migrate_database('rs_rgz_2017');
\set ECHO none
\echo
:show_view;

\echo 'The wells, migrated as points on the map, and converted by gk_to_utm(y, x, h) with the heights of'
\echo 'the paper, which move them by a millimetre. Sigma is the standard deviation east and north, in metres.\n'
SELECT name, wells.y::numeric(10, 3) || ', ' || wells.x::numeric(10, 3) AS migrated,
    easting::numeric(10, 3) || ', ' || northing::numeric(10, 3) AS with_height,
    sigma_east::numeric(4, 3) || ', ' || sigma_north::numeric(4, 3) AS sigma
FROM wells JOIN gkutm_originals.public_wells_y AS paper USING (name), gk_to_utm(paper.y, paper.x, h),
    helmert_sigma(ST_Point(paper.y, paper.x)) ORDER BY name;

\echo '4. Verify the result, against the originals and against PROJ.\n'
\set ECHO queries
SELECT test, count(*) AS made, bool_and(passed) AS passed FROM gkutm_verify() GROUP BY test ORDER BY test;
\set ECHO none

\echo 'If need be, one call goes back.\n'
\set ECHO queries
CALL gkutm_revert_database();
\set ECHO none
\echo
:show_view;
SELECT CASE WHEN (:digest) = :'digest_before' THEN 'Every geometry has its old bits again.'
    ELSE 'The geometries differ from the old ones.' END AS verdict \gset
\echo :verdict
