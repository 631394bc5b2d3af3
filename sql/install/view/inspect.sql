-- Before a view is made, every row of its table is tried. That gives the arguments of the view's
-- trigger and the type modifier of its column. Only this step differs between the directions.

CREATE OR REPLACE FUNCTION _gkutm_inspect_for_utm_view(
    tbl regclass, col name, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean, path text,
    OUT arguments text[], OUT typmod integer)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    request @extschema@._gkutm_request := @extschema@._gkutm_table_request(
        tbl, ARRAY[col], params, to_srid, false, NULL, gk_zone, ellipsoidal_z, NULL, path);
    change @extschema@._gkutm_change := @extschema@._gkutm_draft(request, 'geometry', tbl, ARRAY[col]);
    survey @extschema@._gkutm_survey;
    surveyed @extschema@._gkutm_conversion;
BEGIN
    survey := @extschema@._gkutm_with_one_target(ARRAY[@extschema@._gkutm_survey_rows(change)]);
    PERFORM @extschema@._gkutm_raise_refusals('make a view of ' || @extschema@._gkutm_title(change),
        @extschema@._gkutm_row_lines(survey, true));
    change := @extschema@._gkutm_surveyed_change(survey, true);
    surveyed := change.conversion;
    arguments := ARRAY[col::text, surveyed.params::text, surveyed.to_srid::text, surveyed.gk_zone::text,
        ellipsoidal_z::text, surveyed.from_srids::text, surveyed.from_systems::text, surveyed.private_srids::text,
        surveyed.identified_srids::text];
    typmod := change.to_typmod;
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_for_utm_view IS 'internal: defines a UTM view of a Gauss-Krueger table, or refuses';

CREATE OR REPLACE FUNCTION _gkutm_on_global_datum(params gkutm_params, srid integer) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN EXISTS (SELECT FROM _gkutm_system_of(params, srid) WHERE datum IN ('wgs84', 'etrs89'));
COMMENT ON FUNCTION _gkutm_on_global_datum IS 'internal: whether an SRID is one that converts, on wgs84 or etrs89';

-- A view is on the local datum if to_srid is. So it is if a table on the global datum comes with a
-- gk_zone, which can then only mean the zone of the view.
CREATE OR REPLACE FUNCTION _gkutm_local_view_srid(
    tbl regclass, col name, params gkutm_params, to_srid integer, gk_zone integer) RETURNS integer
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    local_datum text := (@extschema@.gkutm_describe(params)).source_datum;
    chosen record;
BEGIN
    IF to_srid IS NOT NULL THEN
        SELECT to_srid AS srid, zone INTO chosen FROM @extschema@._gkutm_system_of(params, to_srid)
        WHERE datum = local_datum;
        IF NOT FOUND THEN
            RETURN NULL;
        END IF;
    ELSIF gk_zone IS NOT NULL
        AND @extschema@._gkutm_on_global_datum(params, (@extschema@._gkutm_column_srid(tbl, col)).srid)
    THEN
        SELECT srid, zone INTO chosen FROM @extschema@.gkutm_systems
        WHERE (datum, kind, zone) = (local_datum, 'gauss_krueger', gk_zone) AND usual ORDER BY srid LIMIT 1;
    ELSE
        RETURN NULL;
    END IF;
    IF gk_zone IS NOT NULL AND gk_zone IS DISTINCT FROM chosen.zone THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('%s has no zone %s', coalesce('SRID ' || to_srid, 'datum ' || local_datum), gk_zone),
            HINT = 'Name the system of the view with to_srid alone.';
    END IF;
    RETURN chosen.srid;
END
$$;
COMMENT ON FUNCTION _gkutm_local_view_srid IS
    'internal: the SRID of a Gauss-Krueger view; NULL if the arguments ask for a UTM view';

CREATE OR REPLACE FUNCTION _gkutm_inspect_for_local_view(
    tbl regclass, col name, params gkutm_params, to_srid integer, ellipsoidal_z boolean,
    OUT arguments text[], OUT typmod integer)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    postgis regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'postgis');
    refusal text := format('cannot make a view of %s (%I)', tbl, col);
    key_columns text := (SELECT coalesce(string_agg(quote_ident(key.col), ', '), 'ctid')
        FROM @extschema@._gkutm_key(tbl) AS key);
    declared record := @extschema@._gkutm_column_srid(tbl, col);
    table_srid integer;
    dimensions integer;
    kind_count bigint;
    bad_count bigint;
    bad_key text;
    bad_reason text;
BEGIN
    EXECUTE format('SELECT min(srid), min(zm), count(*) FROM '
            '(SELECT DISTINCT %1$s.st_srid(%2$I), %1$s.st_zmflag(%2$I) FROM %3$s WHERE %2$I IS NOT NULL) '
            'AS kinds (srid, zm)', postgis, col, tbl)
    INTO table_srid, dimensions, kind_count;
    table_srid := coalesce(table_srid, declared.srid);
    IF kind_count > 1 THEN
        RAISE datatype_mismatch USING MESSAGE = refusal, DETAIL = 'Its rows differ in their SRID or their dimensions.',
            HINT = 'Give the column a type such as geometry(Geometry, 25832).';
    ELSIF NOT @extschema@._gkutm_on_global_datum(params, table_srid) THEN
        RAISE invalid_parameter_value USING MESSAGE = refusal,
            DETAIL = format('A view in SRID %s needs a table on wgs84 or etrs89, but the column has %s.',
                to_srid, coalesce('SRID ' || nullif(table_srid, 0), 'no SRID')),
            HINT = 'Migrate the table first. For a UTM view of it, leave out to_srid.';
    END IF;

    params := @extschema@.gkutm_with_system(@extschema@.gkutm_with_system(params, to_srid), table_srid);
    EXECUTE format('SELECT count(*) OVER (), ROW(%s)::text, %s FROM %s WHERE %2$s IS NOT NULL LIMIT 1',
        key_columns, format('%s(%I, $1, $2, NULL, $3)', '@extschema@.gkutm_check', col), tbl)
    INTO bad_count, bad_key, bad_reason USING params, to_srid, ellipsoidal_z;
    IF bad_count > 0 THEN
        RAISE data_exception USING MESSAGE = refusal,
            DETAIL = format('Rows that do not convert: %s. One is (%s) = %s: %s.',
                bad_count, key_columns, bad_key, bad_reason),
            HINT = format('Find them all with gkutm_check and to_srid => %s.', to_srid);
    END IF;

    arguments := ARRAY[col::text, params::text, to_srid::text, NULL, ellipsoidal_z::text,
        ARRAY[table_srid]::text, ARRAY[table_srid]::text, NULL, NULL, 'local'];
    typmod := @extschema@._gkutm_typmod(CASE WHEN declared.typmod >= 0
        THEN @extschema@._gkutm_typmod_shape(declared.typmod)
        ELSE concat('Geometry', (ARRAY['M', 'Z', 'ZM'])[dimensions]) END, to_srid);
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_for_local_view IS
    'internal: defines a Gauss-Krueger view of a UTM table, or refuses';
