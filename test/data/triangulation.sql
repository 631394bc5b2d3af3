-- Made-up tie points over Slovenia in a distorted network, and their triangulation as PROJ's JSON.
-- The function does what the manual shows, for any two systems.
SELECT setseed(0.3) \gset
CREATE TABLE tie_points AS
    SELECT row_number() OVER () - 1 AS id, old,
        ST_Translate(gkutm_transform(old, 3794, 'si_epsg_8688'), 0.4 * sin(x / 30000), 0.4 * cos(y / 20000)) AS new
    FROM (SELECT 380000 + 40000 * i + 15000 * random() AS x, 40000 + 30000 * j + 12000 * random() AS y
        FROM generate_series(0, 5) AS i, generate_series(0, 4) AS j) AS places, ST_Point(x, y, 3912) AS old;

CREATE FUNCTION triangulation_file(from_srid integer, to_srid integer) RETURNS jsonb
BEGIN ATOMIC
    WITH points AS (
        SELECT id, gkutm_transform(CASE WHEN from_srid IN (3794, 4258) THEN new ELSE old END, from_srid) AS source,
            gkutm_transform(CASE WHEN from_srid IN (3794, 4258) THEN old ELSE new END, to_srid) AS target
        FROM tie_points)
    SELECT jsonb_build_object('file_type', 'triangulation_file', 'format_version', '1.0',
        'description', 'Točke', 'input_crs', 'EPSG:' || from_srid, 'output_crs', 'EPSG:' || to_srid,
        'transformed_components', ARRAY['horizontal'],
        'vertices_columns', ARRAY['source_x', 'source_y', 'target_x', 'target_y'],
        'triangles_columns', ARRAY['idx_vertex1', 'idx_vertex2', 'idx_vertex3'],
        'vertices', (SELECT jsonb_agg(ARRAY[ST_X(source), ST_Y(source), ST_X(target), ST_Y(target)] ORDER BY id) FROM points),
        'triangles', (
            SELECT jsonb_agg(ARRAY(SELECT ST_Z(ST_PointN(ST_ExteriorRing(geom), i))::integer FROM generate_series(1, 3) AS i) ORDER BY path)
            FROM ST_Dump((SELECT ST_DelaunayTriangles(ST_Collect(ST_Force3D(old, id) ORDER BY id)) FROM tie_points))));
END;
