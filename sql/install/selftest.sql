-- gkutm_selftest, with which a deployment checks an installation. Each check is a function of its own
-- with a standard SQL body: its names are bound when it is created, and it needs no search_path.

CREATE OR REPLACE FUNCTION _gkutm_kernel() RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_kernel' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_kernel IS 'internal: the instruction set in use';

CREATE OR REPLACE FUNCTION _gkutm_selftest_versions(OUT passed boolean, OUT detail text) STABLE
BEGIN ATOMIC
    SELECT extversion = gkutm_version(),
        'library ' || gkutm_version() || ', SQL ' || extversion
    FROM pg_catalog.pg_extension WHERE extname = 'gkutm';
END;
COMMENT ON FUNCTION _gkutm_selftest_versions IS 'internal: a check of gkutm_selftest';

-- IS DISTINCT FROM cannot name its operator's schema, so pg_upgrade could not restore a body that
-- used it on gkutm_params. The operator itself is dumped with its schema.
CREATE OR REPLACE FUNCTION _gkutm_selftest_builtin_sets(OUT passed boolean, OUT detail text) STABLE
BEGIN ATOMIC
    SELECT count(*) = 0, coalesce('changed or missing: ' || string_agg(name, ', ' ORDER BY name), 'as in the library')
    FROM _gkutm_builtin_sets() AS library
        FULL JOIN (SELECT name, _gkutm_params_of_row(s) AS params FROM gkutm_parameter_sets AS s
            WHERE builtin) AS stored
        USING (name)
    WHERE (library.params = stored.params) IS NOT TRUE
        AND NOT EXISTS (SELECT FROM gkutm_parameter_sets AS own WHERE own.name = library.name AND NOT own.builtin
            AND own.name ~ '^epsg_');
END;
COMMENT ON FUNCTION _gkutm_selftest_builtin_sets IS 'internal: a check of gkutm_selftest';

-- Queries find a set through the table's index, in C. A damaged index, as after a change of the
-- system's collation rules, hides sets that a plain SELECT still shows.
CREATE OR REPLACE FUNCTION _gkutm_selftest_set_lookup(OUT passed boolean, OUT detail text) STABLE
BEGIN ATOMIC
    SELECT bool_and(gkutm_lookup(name) = _gkutm_params_of_row(s)), count(*)::text || ' sets looked up by name'
    FROM gkutm_parameter_sets AS s;
END;
COMMENT ON FUNCTION _gkutm_selftest_set_lookup IS 'internal: a check of gkutm_selftest';

-- The export finds the set and the blocks of its grid in the same way as a conversion.
CREATE OR REPLACE FUNCTION _gkutm_selftest_grid_lookup(OUT passed boolean, OUT detail text) STABLE
BEGIN ATOMIC
    SELECT count(*) FILTER (WHERE NOT intact) = 0,
        coalesce('damaged: ' || string_agg(name, ', ' ORDER BY name) FILTER (WHERE NOT intact),
            count(*)::text || ' grids read and compared with their hashes')
    FROM (
        SELECT min(name) AS name, encode(sha256(gkutm_export_grid(min(name))), 'hex') = grid_hash AS intact
        FROM gkutm_parameter_sets WHERE grid_hash IS NOT NULL GROUP BY grid_hash
        OFFSET 0  -- reads each grid once
    ) AS grids;
END;
COMMENT ON FUNCTION _gkutm_selftest_grid_lookup IS 'internal: a check of gkutm_selftest';

-- From the WGS2GK paper. All seven lie between 44 47' and 44 49' N, at 20 25' E.
CREATE OR REPLACE FUNCTION _gkutm_selftest_wells(OUT passed boolean, OUT detail text) STABLE
BEGIN ATOMIC
    SELECT worst < 0.001, 'within ' || (1000 * worst)::numeric(12, 1)::text || ' mm of the paper; 1 mm allowed'
    FROM (
        SELECT max(greatest(abs(northing - x), abs(easting - y), abs(height - h))) AS worst
        FROM (VALUES
                (47, 53.84, 32.53, 119.02, 4961684.650, 7454996.095, 75.554),
                (47, 41.74, 34.10, 116.53, 4961310.931, 7455027.974, 73.064),
                (47, 34.32, 36.39, 117.40, 4961081.552, 7455076.695, 73.933),
                (47, 29.05, 28.03, 119.27, 4960920.182, 7454891.808, 75.803),
                (47, 21.98, 38.97, 118.47, 4960700.270, 7455130.730, 75.003),
                (48, 07.12, 28.03, 119.47, 4962095.246, 7454900.090, 76.005),
                (48, 11.07, 29.26, 125.47, 4962216.976, 7454927.979, 82.005)
            ) AS wells (lat_m, lat_s, lon_s, gps_h, x, y, h),
            wgs84_to_gk(gkutm_degrees(20, 25, lon_s), gkutm_degrees(44, lat_m, lat_s), gps_h, 'rs_belgrade')
    ) AS errors;
END;
COMMENT ON FUNCTION _gkutm_selftest_wells IS 'internal: a check of gkutm_selftest';

-- The first well with the default set, as PROJ 9.1.1 computes it.
CREATE OR REPLACE FUNCTION _gkutm_selftest_utm(OUT passed boolean, OUT detail text) STABLE
BEGIN ATOMIC
    SELECT worst < 0.0001, 'within ' || (1000 * worst)::numeric(12, 2)::text || ' mm of PROJ; 0.1 mm allowed'
    FROM gk_to_utm(7454996.095, 4961684.650, 75.554),
        greatest(abs(easting - 454578.0176), abs(northing - 4960703.7286), abs(height - 119.5784)) AS worst;
END;
COMMENT ON FUNCTION _gkutm_selftest_utm IS 'internal: a check of gkutm_selftest';

-- From Ganic, Milutinovic and Gojkovic 2017.
CREATE OR REPLACE FUNCTION _gkutm_selftest_sigma(OUT passed boolean, OUT detail text) STABLE
BEGIN ATOMIC
    SELECT found = '1.203 1.153 1.141', found || ' m; the paper has 1.203 1.153 1.141'
    FROM helmert_sigma(4245960.149, 1585245.324, 4472803.986),
        array_to_string(ARRAY[sigma_x, sigma_y, sigma_z]::numeric(12, 3)[], ' ') AS found;
END;
COMMENT ON FUNCTION _gkutm_selftest_sigma IS 'internal: a check of gkutm_selftest';

-- A line across Serbia goes through the vector kernel; gkutm_steps takes the exact chain.
CREATE OR REPLACE FUNCTION _gkutm_selftest_fast_path(OUT passed boolean, OUT detail text) STABLE
BEGIN ATOMIC
    SELECT worst < 1e-7, _gkutm_kernel() || ' kernel, within ' || (1e9 * worst)::numeric(20)::text
        || ' nm of the exact chain; 100 nm allowed'
    FROM (
        SELECT max(greatest(abs(ST_X(fast) - x), abs(ST_Y(fast) - y), abs(ST_Z(fast) - z))) AS worst
        FROM ST_Segmentize('SRID=6316;LINESTRING Z(7400000 5080000 0, 7610000 4750000 2000)'::geometry,
            997::float8) AS line,
            unnest(ARRAY[false, true]) AS in_3d, gk_to_utm(line, ellipsoidal_z => in_3d) AS converted,
            generate_series(1, ST_NPoints(line)) AS i, ST_PointN(converted, i) AS fast,
            gkutm_steps(ST_PointN(line, i), 32634, ellipsoidal_z => in_3d)
        WHERE operation = 'project'
    ) AS errors;
END;
COMMENT ON FUNCTION _gkutm_selftest_fast_path IS 'internal: a check of gkutm_selftest';

-- PostGIS must find in a converted geometry the vertices and the box that it would have written.
CREATE OR REPLACE FUNCTION _gkutm_selftest_geometry_layout(OUT passed boolean, OUT detail text) STABLE
BEGIN ATOMIC
    SELECT bool_and(ST_SRID(utm) = 32634 AND geometry_same(utm, ST_GeomFromEWKB(ST_AsEWKB(utm)))
            AND (ST_X(b), ST_Y(b), ST_Z(b), ST_M(b)) IS NOT DISTINCT FROM (easting, northing, ST_Z(a), ST_M(a))),
        count(*)::text || ' vertices with PostGIS ' || postgis_lib_version()
    FROM (
        SELECT utm, (ST_DumpPoints(gk)).geom AS a, (ST_DumpPoints(utm)).geom AS b
        FROM unnest(ARRAY['POINT(1 2)', 'LINESTRING M(0 0 1, 5 5 2, 9 1 3)', 'CIRCULARSTRING(0 0, 1 9, 20 0)',
                'POLYGON((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))', 'TIN Z(((0 0 1, 9 0 2, 9 9 3, 0 0 1)))',
                'GEOMETRYCOLLECTION ZM(MULTIPOLYGON ZM(((0 0 1 2, 9 0 3 4, 9 9 5 6, 0 0 1 2))), POINT ZM(1 2 3 4))'
                ]::geometry[] || ST_ExteriorRing('POLYGON((0 0, 9 0, 9 9, 0 0))'::geometry)) AS shape,
            ST_Translate(shape, 7454996::float8, 4961684::float8) AS gk, gk_to_utm(gk) AS utm
    ) AS pairs, gk_to_utm(ST_X(a), ST_Y(a));
END;
COMMENT ON FUNCTION _gkutm_selftest_geometry_layout IS 'internal: a check of gkutm_selftest';

CREATE OR REPLACE FUNCTION gkutm_selftest() RETURNS TABLE (name text, passed boolean, detail text)
    LANGUAGE plpgsql STABLE ROWS 9 SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM @extschema@._gkutm_warn_of_corrected_sets();
    FOREACH name IN ARRAY
        '{versions, builtin_sets, wells, utm, sigma, fast_path, geometry_layout, set_lookup, grid_lookup}'::text[]
    LOOP
        BEGIN
            EXECUTE format('SELECT passed IS TRUE, detail FROM %s.%I()',
                (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'gkutm'),
                '_gkutm_selftest_' || name) INTO STRICT passed, detail;
        EXCEPTION WHEN OTHERS THEN
            passed := false;
            detail := SQLERRM;
        END;
        RETURN NEXT;
    END LOOP;
END
$$;
COMMENT ON FUNCTION gkutm_selftest IS 'checks this installation; a deployment can gate on bool_and(passed)';
