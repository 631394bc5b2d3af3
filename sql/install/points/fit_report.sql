-- The server's side of gkutm-convert --fit. The numbers are those of helmert_fit and
-- helmert_residual: nothing is computed here a second time.

CREATE OR REPLACE FUNCTION _gkutm_read_control_points(
    content bytea, skip_bad boolean, encoding text, delimiter text, decimal_mark text,
    axis_order text, columns text, comment text, source text, target text, params gkutm_params,
    utm_zone integer, gk_zone integer, ellipsoidal boolean)
    RETURNS TABLE (line integer, name text,
        x1 float8, y1 float8, z1 float8, srid1 integer, system1 text,
        x2 float8, y2 float8, z2 float8, srid2 integer, system2 text, longitude float8, latitude float8)
    AS 'MODULE_PATHNAME', 'gkutm_read_control_points' LANGUAGE c STABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION _gkutm_read_control_points IS 'internal: a list that has each point in two systems';

CREATE OR REPLACE FUNCTION _gkutm_read_plane_points(
    content bytea, skip_bad boolean, encoding text, delimiter text, decimal_mark text,
    axis_order text, columns text, comment text, source text, target text, params gkutm_params,
    utm_zone integer, gk_zone integer, ellipsoidal boolean)
    RETURNS TABLE (line integer, name text,
        x1 float8, y1 float8, z1 float8, srid1 integer, system1 text,
        x2 float8, y2 float8, z2 float8, srid2 integer, system2 text, place_x float8, place_y float8)
    AS 'MODULE_PATHNAME', 'gkutm_read_plane_points' LANGUAGE c STABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION _gkutm_read_plane_points IS 'internal: a list that has each point in two planes';

CREATE OR REPLACE FUNCTION _gkutm_listed_point(x float8, y float8, z float8, srid integer) RETURNS geometry
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ST_SetSRID(coalesce(ST_MakePoint(x, y, z), ST_MakePoint(x, y)), srid);
COMMENT ON FUNCTION _gkutm_listed_point IS 'internal: a point that has a Z if it has a height';

CREATE OR REPLACE FUNCTION _gkutm_number_column(value float8, decimals integer, width integer) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT repeat(' ', greatest(width - length(digits), 1)) || digits
        FROM coalesce(round(value::numeric, decimals)::text, '-') AS digits);
COMMENT ON FUNCTION _gkutm_number_column IS 'internal: a rounded number, aligned to the right';

CREATE OR REPLACE FUNCTION _gkutm_fit_report(
    fit gkutm_params, points _gkutm_fitted_point[], old_systems text, new_systems text) RETURNS text
    LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    s CONSTANT @extschema@.gkutm_parameter_sets := @extschema@.gkutm_describe(fit);
    width integer;
    outliers integer;
    with_heights integer;
BEGIN
    SELECT least(greatest(max(length(name)), 5), 30), count(*) FILTER (WHERE outlier), count(up)
    INTO width, outliers, with_heights FROM unnest(points);
    RETURN concat_ws(E'\n', initcap(coalesce(s.model, 'Helmert')) || ' transformation, fitted by least squares', '',
        'From:        ' || old_systems,
        'To:          ' || new_systems,
        format('Points:      %s, %s', s.point_count,
            CASE WHEN with_heights = 0 THEN 'without heights' ELSE with_heights || ' with ellipsoidal heights' END),
        'Convention:  ' || CASE s.model
            WHEN 'similarity' THEN 'the rotation counts counterclockwise, about the origin of the old system'
            WHEN 'affine' THEN 'new easting = xoff + s11 E + s12 N, new northing = yoff + s21 E + s22 N'
            ELSE format('%s, %s matrix, rotation about the geocentre', replace(s.convention, '_', ' '), s.matrix) END,
        'Unit error:  ' || CASE WHEN s.sigma0 IS NULL THEN 'not known: so few points fit exactly, and nothing checks them'
            ELSE format('%s m in each axis, with %s degrees of freedom',
                round(s.sigma0::numeric, 4), round(s.redundancy::numeric, 1)) END,
        'Outliers:    ' || CASE WHEN s.sigma0 IS NULL THEN 'not tested' WHEN outliers = 0 THEN 'none'
            ELSE outliers || '; all points took part in the fit, so remove the worst and fit again' END,
        '', 'Parameter         Value   Std. dev.',
        (SELECT string_agg(concat(rpad(replace(parameter, '_ppm', ''), 9), @extschema@._gkutm_number_column(value, decimals, 14),
            @extschema@._gkutm_number_column(sigma, decimals, 12), '  ' || nullif(unit, '')), E'\n' ORDER BY place)
        FROM @extschema@.helmert_parameters(fit) WITH ORDINALITY AS p (parameter, value, sigma, unit, place),
            LATERAL (SELECT CASE coalesce(unit, '') WHEN 'm' THEN 4 WHEN '' THEN 9 ELSE 6 END AS decimals) AS d),
        '', 'Residuals in metres: the new point less the converted old one',
        rpad('Point', width) || '     East    North       Up  Standardised',
        (SELECT string_agg(concat(rpad(name, greatest(width, length(name))),
            @extschema@._gkutm_number_column(east, 3, 9), @extschema@._gkutm_number_column(north, 3, 9),
            @extschema@._gkutm_number_column(up, 3, 9), @extschema@._gkutm_number_column(standardised, 1, 14),
            CASE WHEN outlier THEN '  outlier' END), E'\n' ORDER BY line)
        FROM unnest(points)),
        '', 'The set as a value of the type gkutm_params', fit::text);
END
$$;
COMMENT ON FUNCTION _gkutm_fit_report IS 'internal: the report of a fit as text';

CREATE OR REPLACE FUNCTION _gkutm_fit_model(
    content bytea, skip_bad boolean DEFAULT false, encoding text DEFAULT NULL,
    delimiter text DEFAULT NULL, decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL,
    columns text DEFAULT NULL, comment text DEFAULT NULL,
    source text DEFAULT NULL, target text DEFAULT NULL, params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL, gk_zone integer DEFAULT NULL, ellipsoidal boolean DEFAULT false,
    register text DEFAULT NULL, model text DEFAULT 'bursa_wolf', OUT report text, OUT plot text)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    plane CONSTANT boolean := model IN ('similarity', 'affine');
    metres_per_degree CONSTANT float8 := 111195;
    fit @extschema@.gkutm_params;
    points @extschema@._gkutm_fitted_point[];
    old_systems text;
    new_systems text;
BEGIN
    -- A name loses the characters that a terminal would obey, or that XML forbids.
    WITH listed AS MATERIALIZED (
        SELECT * FROM @extschema@._gkutm_read_control_points(content, skip_bad, encoding, delimiter, decimal_mark,
            axis_order, columns, comment, source, target, params, utm_zone, gk_zone, ellipsoidal)
        WHERE NOT plane
        UNION ALL
        -- The picture takes degrees, so a plane is laid on the equator.
        SELECT line, name, x1, y1, z1, srid1, system1, x2, y2, z2, srid2, system2,
            place_x / metres_per_degree, (place_y - avg(place_y) OVER ()) / metres_per_degree
        FROM @extschema@._gkutm_read_plane_points(content, skip_bad, encoding, delimiter, decimal_mark,
            axis_order, columns, comment, source, target, params, utm_zone, gk_zone, ellipsoidal)
        WHERE plane
    ), control AS MATERIALIZED (
        SELECT p.*, @extschema@._gkutm_listed_point(x1, y1, z1, srid1) AS old_point,
            @extschema@._gkutm_listed_point(x2, y2, z2, srid2) AS new_point,
            coalesce(regexp_replace(p.name, '[\u0001-\u001F\u007F-\u009F\uFFFE\uFFFF]', ' ', 'g'), 'line '
                || line) AS label
        FROM listed AS p
    ), fitted AS MATERIALIZED (
        SELECT @extschema@.helmert_fit(old_point, new_point, NULL, model, ellipsoidal) AS result,
            string_agg(DISTINCT system1 COLLATE "C", ' and ') AS old_names,
            string_agg(DISTINCT system2 COLLATE "C", ' and ') AS new_names
        FROM control
    )
    SELECT result, old_names, new_names, ARRAY(
        SELECT ROW(line, label, longitude, latitude, east, north, up, standardised,
            outlier)::@extschema@._gkutm_fitted_point
        FROM control, @extschema@.helmert_residual(old_point, new_point, result, NULL, ellipsoidal))
    INTO fit, old_systems, new_systems, points FROM fitted;

    IF register IS NOT NULL THEN
        BEGIN
            fit := @extschema@.gkutm_register(register, fit);
        EXCEPTION WHEN unique_violation THEN
            RAISE unique_violation USING MESSAGE = format('parameter set "%s" already exists', register),
                HINT = 'Pass another name with --register. Nothing was stored.';
        END;
        RAISE NOTICE 'stored the set as "%"', register;
    END IF;
    report := @extschema@._gkutm_fit_report(fit, points, old_systems, new_systems);
    plot := @extschema@._gkutm_fit_plot(points);
END
$$;
COMMENT ON FUNCTION _gkutm_fit_model IS 'internal: the report and the picture of gkutm-convert --fit';

CREATE OR REPLACE FUNCTION _gkutm_fit_list(
    content bytea, skip_bad boolean DEFAULT false, encoding text DEFAULT NULL,
    delimiter text DEFAULT NULL, decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL,
    columns text DEFAULT NULL, comment text DEFAULT NULL,
    source text DEFAULT NULL, target text DEFAULT NULL, params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL, gk_zone integer DEFAULT NULL, ellipsoidal boolean DEFAULT false,
    register text DEFAULT NULL, OUT report text, OUT plot text)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    SELECT f.report, f.plot INTO report, plot
    FROM @extschema@._gkutm_fit_model(content, skip_bad, encoding, delimiter, decimal_mark, axis_order, columns,
        comment, source, target, params, utm_zone, gk_zone, ellipsoidal, register) AS f;
END
$$;
COMMENT ON FUNCTION _gkutm_fit_list IS 'internal: the same, for the clients of earlier releases';
