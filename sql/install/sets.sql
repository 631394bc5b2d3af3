-- The table of named sets. It holds the built-in sets, which come from the library and are not
-- dumped, and the user's own. Conversions never read it: a name is turned into a gkutm_params value
-- first.

--#since 0.1.0
CREATE TABLE gkutm_parameter_sets (
    name text PRIMARY KEY,
    source_datum text NOT NULL DEFAULT 'mgi1901',
    target_datum text NOT NULL DEFAULT 'wgs84',
    convention text,
    matrix text DEFAULT 'linear',
    direction text NOT NULL DEFAULT 'local_to_global',
    tx float8, ty float8, tz float8,
    rx float8, ry float8, rz float8,
    scale_ppm float8,
    centre_x float8, centre_y float8, centre_z float8,
    sigma_tx float8, sigma_ty float8, sigma_tz float8,
    sigma_rx float8, sigma_ry float8, sigma_rz float8,
    sigma_scale_ppm float8,
    covariance float8[],
    sigma0 float8,
    redundancy float8,
    point_count integer,
    accuracy_m float8,
    area_west float8, area_south float8, area_east float8, area_north float8,
    utm_zone integer,
    grid_hash text,
    source text,
    builtin boolean NOT NULL DEFAULT false
);
--#end
--#since 0.3.0
ALTER TABLE gkutm_parameter_sets
    ADD model text, ADD source_srid integer, ADD target_srid integer,
    ADD xoff float8, ADD yoff float8, ADD s11 float8, ADD s12 float8, ADD s21 float8, ADD s22 float8,
    ADD plane_covariance float8[], ADD hull float8[], ADD without_outliers float8[], ADD typical_sigma_m float8,
    ADD systems text, ADD grid_method text;
--#end
COMMENT ON TABLE gkutm_parameter_sets IS 'the named parameter sets: built-in ones and your own';

DO $$
DECLARE
    columns text[];
    name text;
BEGIN
    FOREACH columns SLICE 1 IN ARRAY ARRAY[
        ['name', 'what functions call the set'],
        ['source_datum', 'the local datum, as in gkutm_systems.datum'],
        ['target_datum', 'the global datum: wgs84 or etrs89'],
        ['convention', 'the sign of the rotations: coordinate_frame or position_vector'],
        ['matrix', 'the form of the rotation matrix: linear or full'],
        ['direction', 'the way the values were published: local_to_global or global_to_local'],
        ['tx ty tz', 'translation, metres'],
        ['rx ry rz', 'rotation, arc seconds'],
        ['scale_ppm', 'scale difference, parts per million'],
        ['centre_x centre_y centre_z', 'rotation centre (Molodensky-Badekas), geocentric metres'],
        ['sigma_tx sigma_ty sigma_tz sigma_rx sigma_ry sigma_rz sigma_scale_ppm',
            'standard deviation, in the unit of its parameter'],
        ['covariance', '7 x 7 matrix in the order and the units of the parameters'],
        ['sigma0', 'unit error of the fit'],
        ['redundancy', 'degrees of freedom of the fit'],
        ['point_count', 'control points of the fit'],
        ['accuracy_m', 'stated accuracy, metres'],
        ['area_west area_south area_east area_north', 'edge of the area of use, degrees'],
        ['utm_zone', 'default UTM zone; NULL for the natural one'],
        ['grid_hash', 'SHA-256 of the grid that stands in for the seven parameters'],
        ['source', 'who published the values'],
        ['builtin', 'comes with gkutm and is read-only'],
        ['model', 'similarity or affine between two planes; geoid or height_offset; NULL between two datums'],
        ['source_srid target_srid', 'system of a plane, 0 for none; or EPSG code of the heights of a height model'],
        ['xoff yoff s11 s12 s21 s22', 'of a plane set: X = xoff + s11 x + s12 y, Y = yoff + s21 x + s22 y'],
        ['plane_covariance', 'variance of X and Y at the centre; variance of s11, its covariance with s12, variance of s12'],
        ['hull', 'x and y of the corners around the control points, in degrees or in the source plane'],
        ['without_outliers', 'the parameters that the fit gives without its outliers, if it found any'],
        ['typical_sigma_m', 'typical standard deviation that was given for the control points, metres'],
        ['systems', 'the systems of your own that the set carries, as gkutm_with_system writes them'],
        ['grid_method', 'cells for the faster way through a coarse grid, which differs by nanometres; or NULL']]
    LOOP
        FOREACH name IN ARRAY pg_catalog.string_to_array(columns[1], ' ') LOOP
            EXECUTE pg_catalog.format(
                'COMMENT ON COLUMN gkutm_parameter_sets.%I IS %L', name, columns[2]);
        END LOOP;
    END LOOP;
END
$$;

CREATE OR REPLACE FUNCTION _gkutm_params_of_row(gkutm_parameter_sets) RETURNS gkutm_params
    AS 'MODULE_PATHNAME', 'gkutm_params_of_row' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_params_of_row IS 'internal: a row as a set; says what is wrong with it';

--#since 0.1.0
ALTER TABLE gkutm_parameter_sets
    ADD CONSTRAINT sound_set CHECK (_gkutm_params_of_row(gkutm_parameter_sets.*) IS NOT NULL);
--#end

CREATE OR REPLACE FUNCTION gkutm_describe(params gkutm_params) RETURNS gkutm_parameter_sets
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION gkutm_describe IS 'a set as a row of gkutm_parameter_sets';

CREATE OR REPLACE FUNCTION _gkutm_builtin_sets() RETURNS TABLE (name text, params gkutm_params)
    AS 'MODULE_PATHNAME', 'gkutm_builtin_sets' LANGUAGE c STABLE PARALLEL SAFE ROWS 800;
COMMENT ON FUNCTION _gkutm_builtin_sets IS 'internal: the built-in sets as the library has them';

--#since 0.1.0
SELECT pg_catalog.pg_extension_config_dump('gkutm_parameter_sets', 'WHERE NOT builtin');
GRANT SELECT ON gkutm_parameter_sets TO PUBLIC;
--#end

-- Every release may import more sets as epsg_CODE, and a user may have given such a name to a set of
-- their own before. That set must survive an update and a restore. So it takes the place of the
-- imported one, which comes back when the user's set goes. Only these triggers change built-in rows.
CREATE OR REPLACE FUNCTION _gkutm_guard_builtin() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' OR (OLD.builtin OR NEW.builtin)
        AND NOT (pg_trigger_depth() > 1 AND coalesce(NEW.name, OLD.name) ~ '^epsg_')
    THEN
        RAISE insufficient_privilege USING
            MESSAGE = 'built-in parameter sets are read-only',
            HINT = 'Copy one with gkutm_register and change the copy. '
                'Remove your own sets with DELETE ... WHERE NOT builtin.';
    END IF;
    IF NEW.name ~ '^epsg_' AND NOT NEW.builtin
        AND EXISTS (SELECT FROM @extschema@.gkutm_parameter_sets WHERE name = NEW.name AND builtin)
    THEN
        DELETE FROM @extschema@.gkutm_parameter_sets WHERE name = NEW.name;
        RAISE WARNING USING
            MESSAGE = format('parameter set "%s" takes the place of the built-in set of that name', NEW.name),
            HINT = 'The built-in set comes back when you rename or delete yours.';
    END IF;
    RETURN coalesce(NEW, OLD);
END
$$;
COMMENT ON FUNCTION _gkutm_guard_builtin IS 'internal: keeps the built-in sets as they are';

CREATE OR REPLACE FUNCTION _gkutm_restore_builtin() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    INSERT INTO @extschema@.gkutm_parameter_sets
    SELECT described.* FROM @extschema@._gkutm_builtin_sets() AS s, @extschema@.gkutm_describe(s.params) AS described
    WHERE s.name = OLD.name
    ON CONFLICT (name) DO NOTHING;
    RETURN NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_restore_builtin IS 'internal: brings back an imported set whose name is free again';

CREATE OR REPLACE TRIGGER restore_builtin AFTER UPDATE OF name OR DELETE ON gkutm_parameter_sets
    FOR EACH ROW WHEN (NOT OLD.builtin AND OLD.name ~ '^epsg_') EXECUTE FUNCTION _gkutm_restore_builtin();
CREATE OR REPLACE TRIGGER guard_rows BEFORE INSERT OR UPDATE OR DELETE ON gkutm_parameter_sets
    FOR EACH ROW EXECUTE FUNCTION _gkutm_guard_builtin();
CREATE OR REPLACE TRIGGER guard_table BEFORE TRUNCATE ON gkutm_parameter_sets
    EXECUTE FUNCTION _gkutm_guard_builtin();

CREATE OR REPLACE FUNCTION _gkutm_check_plausibility() RETURNS trigger
    AS 'MODULE_PATHNAME', 'gkutm_doubt_set' LANGUAGE c;
COMMENT ON FUNCTION _gkutm_check_plausibility IS 'internal: warns of a set that is far from the national one';

CREATE OR REPLACE TRIGGER check_plausibility AFTER INSERT OR UPDATE ON gkutm_parameter_sets
    FOR EACH ROW EXECUTE FUNCTION _gkutm_check_plausibility();

CREATE OR REPLACE FUNCTION _gkutm_sets_changed() RETURNS trigger
    AS 'MODULE_PATHNAME', 'gkutm_sets_changed' LANGUAGE c;
COMMENT ON FUNCTION _gkutm_sets_changed IS 'internal: makes every connection read the sets again';

-- Logical replication fires row triggers only, and those only if they are enabled always.
CREATE OR REPLACE TRIGGER announce AFTER INSERT OR UPDATE OR DELETE ON gkutm_parameter_sets
    FOR EACH ROW EXECUTE FUNCTION _gkutm_sets_changed();
ALTER TABLE gkutm_parameter_sets ENABLE ALWAYS TRIGGER announce;

-- The built-in rows come from the library. An update rewrites them in place, because users' tables
-- may refer to them with foreign keys.
ALTER TABLE gkutm_parameter_sets DISABLE TRIGGER guard_rows, DISABLE TRIGGER check_plausibility;
DO $$
BEGIN
    EXECUTE pg_catalog.format(
        'INSERT INTO gkutm_parameter_sets AS stored
            SELECT described.* FROM _gkutm_builtin_sets() AS s, gkutm_describe(s.params) AS described
            ON CONFLICT (name) DO UPDATE SET (%s) = ROW(excluded.*) WHERE stored.builtin',
        (SELECT pg_catalog.string_agg(pg_catalog.quote_ident(attname), ', ' ORDER BY attnum)
        FROM pg_catalog.pg_attribute
        WHERE attrelid = 'gkutm_parameter_sets'::pg_catalog.regclass
            AND attnum > 0 AND NOT attisdropped));
END
$$;
ALTER TABLE gkutm_parameter_sets ENABLE TRIGGER guard_rows, ENABLE TRIGGER check_plausibility;

CREATE OR REPLACE FUNCTION gkutm_lookup(name text) RETURNS gkutm_params
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION gkutm_lookup IS 'the set that has this name when the statement runs';

--#since 0.1.0
CREATE CAST (text AS gkutm_params) WITH FUNCTION gkutm_lookup(text) AS IMPLICIT;
--#end
COMMENT ON CAST (text AS gkutm_params) IS 'looks a set up by name';
--#since 0.1.0
CREATE CAST (varchar AS gkutm_params) WITH FUNCTION gkutm_lookup(text) AS IMPLICIT;
--#end
COMMENT ON CAST (varchar AS gkutm_params) IS 'looks a set up by name';

CREATE OR REPLACE FUNCTION gkutm_register(name text, params gkutm_params) RETURNS gkutm_params
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    stored @extschema@.gkutm_parameter_sets := @extschema@.gkutm_describe(params);
BEGIN
    IF name IS NULL OR params IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'name and params must not be null';
    END IF;
    stored.name := name;
    stored.builtin := false;
    INSERT INTO @extschema@.gkutm_parameter_sets SELECT stored.*;
    RETURN @extschema@._gkutm_params_of_row(stored);
END
$$;
COMMENT ON FUNCTION gkutm_register IS 'stores a set under a new name, and returns it';

