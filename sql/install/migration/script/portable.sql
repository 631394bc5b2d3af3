-- The same conversion with PostGIS alone, for a server that cannot have gkutm, and as a second opinion in
-- gkutm_verify.
--
-- PostGIS 3.3 takes no pipeline. It does take two PROJ definitions, and if both have +towgs84, PROJ uses
-- just those values. They stand for the linear matrix in the position vector convention, so any other form of a
-- set is brought into that one. For the full matrix this is exact only at one place, so the result is measured.

-- The values are those of the linear map that agrees with the set at a place, and turns and scales as it does.
CREATE OR REPLACE FUNCTION _gkutm_towgs84(params gkutm_params, longitude float8, latitude float8) RETURNS text
    LANGUAGE sql STABLE
    RETURN (
        WITH derivatives AS (
            SELECT array_agg(ARRAY[(b.x - a.x) / 2e3, (b.y - a.y) / 2e3, (b.z - a.z) / 2e3] ORDER BY axis) AS d,
                min(c.x) AS x, min(c.y) AS y, min(c.z) AS z
            FROM gkutm_to_geocentric(longitude, latitude, 0, 'bessel') AS c,
                (VALUES (1, 1e3, 0, 0), (2, 0, 1e3, 0), (3, 0, 0, 1e3)) AS step (axis, dx, dy, dz),
                helmert_apply(c.x - dx, c.y - dy, c.z - dz, params) AS a, helmert_apply(c.x + dx, c.y + dy, c.z + dz,
                    params) AS b),
        rounded AS (
            SELECT x, y, z, round(((m - 1) * 1e6)::numeric, 5) AS ppm,
                round((648000 / pi() * (d[2][3] - d[3][2]) / 2 / m)::numeric, 5) AS rx,
                round((648000 / pi() * (d[3][1] - d[1][3]) / 2 / m)::numeric, 5) AS ry,
                    round((648000 / pi() * (d[1][2] - d[2][1]) / 2 / m)::numeric, 5) AS rz
            FROM derivatives, LATERAL (SELECT (d[1][1] + d[2][2] + d[3][3]) / 3) AS s (m))
        SELECT concat_ws(',', round((moved.x - m * (r.x - rz * arcsec * r.y + ry * arcsec * r.z))::numeric, 5),
            round((moved.y - m * (r.y + rz * arcsec * r.x - rx * arcsec * r.z))::numeric, 5),
            round((moved.z - m * (r.z - ry * arcsec * r.x + rx * arcsec * r.y))::numeric, 5), rx, ry, rz, ppm)
        FROM rounded AS r, helmert_apply(r.x, r.y, r.z, params) AS moved, LATERAL (SELECT 1 + ppm::float8 / 1e6,
            pi() / 648000) AS u (m, arcsec));
COMMENT ON FUNCTION _gkutm_towgs84 IS
    'internal: the seven values of +towgs84 that stand for a Helmert set around a place';

-- Both are NULL if PostGIS cannot be given the operation, as for a grid. The systems are read from the
-- pipeline that gkutm writes for PROJ.
CREATE OR REPLACE FUNCTION _gkutm_proj_definitions(conversion _gkutm_conversion, system integer, longitude float8,
    latitude float8, OUT source text, OUT target text)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    parts text[];
BEGIN
    IF system > 0 AND (@extschema@.gkutm_describe(conversion.params)).tx IS NOT NULL THEN
        parts := regexp_match(@extschema@.gkutm_proj_pipeline(system, conversion.to_srid, conversion.params),
            '^\+proj=pipeline \+step (?:\+inv (\+proj=tmerc(?: \+\w+=\S+)*)|\+proj=unitconvert \S+ \S+) \+step \+proj=cart (\S+ \S+) .*'
            ' \+inv \+proj=cart (\S+ \S+) \+step (?:(\+proj=tmerc(?: \+\w+=\S+)*)|\+proj=unitconvert \S+ \S+)$');
    END IF;
    IF parts IS NOT NULL THEN
        source := coalesce(parts[1], '+proj=longlat ' || parts[2]) || ' +towgs84='
            || @extschema@._gkutm_towgs84(conversion.params, longitude, latitude);
        target := coalesce(parts[4], '+proj=longlat ' || parts[3]) || ' +towgs84=0,0,0';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_proj_definitions IS
    'internal: a conversion from one system, as two definitions for ST_Transform';

CREATE OR REPLACE FUNCTION _gkutm_proj_point(x float8, y float8, source text, target text) RETURNS point
    LANGUAGE sql IMMUTABLE STRICT
    RETURN st_transform(st_makepoint(x, y), source, target)::point;
COMMENT ON FUNCTION _gkutm_proj_point IS 'internal: a point as PROJ converts it';

-- The second argument of the script's own function is the system of geometries without an SRID.
CREATE OR REPLACE FUNCTION _gkutm_portable_sql(conversion _gkutm_conversion, operands text[], axis integer) RETURNS text
    LANGUAGE sql STABLE
    RETURN CASE cardinality(operands)
        WHEN 1 THEN format('pg_temp.gkutm_convert(%s, %L)', operands[1],
            conversion.from_systems[array_position(conversion.from_srids, 0)])
        ELSE format('%s.%s(pg_temp.gkutm_convert(%1$s.st_makepoint(%3$s::float8, %s::float8), %L))',
            _gkutm_postgis_schema(), (ARRAY['st_x', 'st_y'])[axis], operands[1], operands[2],
                conversion.from_systems[1]) END;
COMMENT ON FUNCTION _gkutm_portable_sql IS 'internal: _gkutm_forward_sql for a portable script';

-- One row for each system, with the SRIDs that stand for it, and the number that the script gives to its definition.
CREATE OR REPLACE FUNCTION _gkutm_portable_systems(changes _gkutm_change[], places _gkutm_place[])
    RETURNS TABLE (system integer, srids integer[], number integer, source text, target text) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT used.system, srids, 998900 + row_number() OVER (ORDER BY used.system)::integer, d.source, d.target
    FROM (SELECT system, array_agg(DISTINCT coalesce(nullif(srid, 0), system)) || system AS srids, min(ordinality) AS n
            FROM unnest(changes) WITH ORDINALITY, unnest((conversion).from_srids, (conversion).from_systems) AS u (srid,
                system)
            WHERE system IS NOT NULL GROUP BY system) AS used,
        (SELECT (min(longitude) + max(longitude)) / 2, (min(latitude) + max(latitude)) / 2 FROM unnest(places))
            AS middle (longitude, latitude),
        gkutm_describe((changes[1]).conversion.params) AS p,
        _gkutm_proj_definitions((changes[used.n]).conversion, used.system,
            coalesce(longitude, (area_west + area_east) / 2, 0), coalesce(latitude, (area_south + area_north) / 2, 45))
                AS d;
END;
COMMENT ON FUNCTION _gkutm_portable_systems IS 'internal: the definitions that a portable script gives to PostGIS';

CREATE OR REPLACE FUNCTION _gkutm_portable_refusals(inspection _gkutm_inspection, places _gkutm_place[])
    RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    metres float8 := CASE @extschema@._gkutm_new_unit((inspection.changes[1]).conversion) WHEN 'degrees' THEN 111e3
        ELSE 1 END;
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'portable', item, 'refuse', reason) FROM (
            SELECT 'SRID ' || abs(s.system), CASE
                    WHEN (@extschema@.gkutm_describe((inspection.changes[1]).conversion.params)).grid_hash IS NOT NULL
                        THEN 'The set is a grid, and PostGIS reads a grid only from a file on the server.'
                    WHEN source IS NULL THEN 'PostGIS cannot be given this operation as two definitions with +towgs84.'
                    WHEN worst_m > 0.0007 THEN format('With +towgs84, PostGIS would differ from this set by up to %s '
                        'mm.', round(1000 * worst_m::numeric, 1)) END
                FROM @extschema@._gkutm_portable_systems(inspection.changes, places) AS s, LATERAL (
                    SELECT metres * max(@extschema@._gkutm_proj_point(x, y, source, target) <-> point(new_x, new_y))
                        FROM unnest(places) AS p
                    WHERE p.system = s.system) AS measured (worst_m)
            UNION ALL SELECT @extschema@._gkutm_title(c), CASE
                    WHEN options ? 'contacts' THEN 'PostGIS cannot insert the contacts as gkutm does.'
                    WHEN options ? 'model'
                        THEN 'PostGIS reads a height model only from a file on the server.'
                    WHEN options ? 'decimals' AND kind = 'geometry'
                        THEN 'PostGIS cannot round a geometry and keep all its vertices.'
                    WHEN cardinality(array_positions((conversion).from_srids, 0)) > 1
                        THEN 'Its rows have no SRID, and lie in several zones.' END
                FROM unnest(inspection.changes) AS c
            UNION ALL SELECT title, 'Without gkutm, a generated column cannot keep its place while its source changes.'
                FROM unnest(inspection.dependents) WHERE kind = 'generated column'
        ) AS found (item, reason) WHERE reason IS NOT NULL);
END
$$;
COMMENT ON FUNCTION _gkutm_portable_refusals IS 'internal: what a portable script cannot do faithfully';

-- Given as text, the definitions would be parsed again for every row, which takes milliseconds. So they are rows
-- of spatial_ref_sys while the script runs. PROJ would take Z for an ellipsoidal height and move the point with
-- it, so Z is made tiny meanwhile; a power of two changes none of its bits.
CREATE OR REPLACE FUNCTION _gkutm_portable_steps(changes _gkutm_change[], places _gkutm_place[]) RETURNS _gkutm_step[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    postgis regnamespace := @extschema@._gkutm_postgis_schema();
    to_srid integer := (changes[1]).conversion.to_srid;
BEGIN
    RETURN @extschema@._gkutm_steps('prepare PostGIS', ARRAY[
        format(E'INSERT INTO %s.spatial_ref_sys (srid, proj4text) VALUES\n    (998900, %L),\n    %s', postgis,
            min(target),
            string_agg(format('(%s, %L)', number, source), E',\n    ' ORDER BY number)),
        format('CREATE FUNCTION pg_temp.gkutm_convert(geom %s.geometry, unlabelled integer) RETURNS %1$s.geometry LANGUAGE plpgsql AS %s', postgis, @extschema@._gkutm_dollar_quoted(format($query$
DECLARE
    srid integer := coalesce(nullif(%1$s.st_srid(geom), 0), unlabelled);
    source integer := CASE %2$s END;
BEGIN
    IF geom IS NULL OR %1$s.st_isempty(geom) THEN
        RETURN %1$s.st_setsrid(geom, %3$s);
    ELSIF source IS NULL THEN
        RAISE 'this script has no conversion for a geometry with SRID %%', %1$s.st_srid(geom);
    END IF;
    geom := %1$s.st_transform(%1$s.st_setsrid(%1$s.st_scale(geom, 1, 1, 2::float8 ^ -40), source), 998900);
    RETURN %1$s.st_setsrid(%1$s.st_scale(geom, 1, 1, 2::float8 ^ 40), %3$s);
END
$query$, postgis, string_agg(format('WHEN srid = ANY (%L) THEN %s', ARRAY(SELECT DISTINCT unnest(srids)), number), ' '
    ORDER BY number), to_srid)))]
        || ARRAY(
            SELECT 'DO ' || @extschema@._gkutm_dollar_quoted(format($query$
BEGIN
    IF NOT %1$s.st_3ddwithin(pg_temp.gkutm_convert(%1$s.st_makepoint(%2$s, %3$s, 1000), %4$s),
        %1$s.st_setsrid(%1$s.st_makepoint(%5$s, %6$s, 1000), %7$s), %8$s) THEN
        RAISE 'the PostGIS of this server does not convert a test point as gkutm does';
    END IF;
END
$query$, postgis, x, y, p.system, new_x, new_y, to_srid, CASE @extschema@._gkutm_new_unit((changes[1]).conversion)
    WHEN 'degrees' THEN 1e-8
    ELSE 0.001 END))
            FROM (SELECT DISTINCT ON (system) * FROM unnest(places) ORDER BY system, x, y) AS p))
    || @extschema@._gkutm_steps('clean up', ARRAY['DROP FUNCTION pg_temp.gkutm_convert',
        format('DELETE FROM %s.spatial_ref_sys WHERE srid BETWEEN 998900 AND %s', postgis, max(number))])
    FROM @extschema@._gkutm_portable_systems(changes, places) HAVING count(*) > 0;
END
$$;
COMMENT ON FUNCTION _gkutm_portable_steps IS
    'internal: gives PostGIS the conversion, tries it, and takes it away again';
