-- A position in two numeric columns, such as that of a label. gkutm_migrate_columns can add a third for an
-- ellipsoidal height.

CREATE OR REPLACE FUNCTION gkutm_declare_position(tbl regclass, easting_col name, northing_col name,
    from_srid integer DEFAULT NULL)
    RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    narrow text := @extschema@._gkutm_too_narrow_for_position(tbl, ARRAY[easting_col, northing_col]);
BEGIN
    PERFORM @extschema@._gkutm_require_declarable(tbl, ARRAY[easting_col, northing_col], 'number');
    IF narrow IS NOT NULL THEN
        RAISE datatype_mismatch USING MESSAGE = 'the columns cannot hold the converted position', DETAIL = narrow;
    ELSIF from_srid IS NOT NULL AND NOT EXISTS (SELECT FROM @extschema@._gkutm_system_of('rs_rgz_2017', from_srid)) THEN
        RAISE invalid_parameter_value USING MESSAGE = format('SRID %s is not supported', from_srid),
            HINT = 'Choose a system from gkutm_systems.';
    END IF;
    PERFORM @extschema@._gkutm_declare('position', tbl, ARRAY[easting_col, northing_col],
        jsonb_build_object('from_srid', from_srid));
END
$$;
COMMENT ON FUNCTION gkutm_declare_position IS
    'declares that two numeric columns are a position, by default in the system of the table''s geometry';

CREATE OR REPLACE FUNCTION _gkutm_position_sql(change _gkutm_change, backward boolean, originals text[],
    OUT result _gkutm_new_values)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    decimals integer := (change.options ->> 'decimals')::integer;
BEGIN
    result := ROW(ARRAY(
        SELECT CASE WHEN backward
                THEN @extschema@._gkutm_backward_sql(change.conversion, @extschema@._gkutm_identifiers(change.columns),
                    originals, axis)
            WHEN decimals IS NULL THEN @extschema@._gkutm_forward_sql(change.conversion, originals, axis)
            ELSE format('round(%s::numeric, %s)', @extschema@._gkutm_forward_sql(change.conversion, originals, axis),
                decimals) END
            || '::' || @extschema@._gkutm_type_sql(change, axis, NOT backward)
        FROM generate_subscripts(change.columns, 1) AS axis),
        format('num_nonnulls(%s) > 0', @extschema@._gkutm_quoted(change.columns)), false);
END
$$;
COMMENT ON FUNCTION _gkutm_position_sql IS 'internal: the new values of the columns of a position';

CREATE OR REPLACE FUNCTION _gkutm_too_few_decimals(type text, needed integer) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN type IN ('real', 'smallint', 'integer', 'bigint')
            OR (regexp_match(type, '^numeric[(][0-9]+,(-?[0-9]+)[)]$'))[1]::integer < needed
        THEN format('Type %s is too narrow. Use double precision, or numeric with at least %s decimals.', type,
            needed) END;
COMMENT ON FUNCTION _gkutm_too_few_decimals IS
    'internal: why a type cannot hold a coordinate to the centimetre; NULL if it can';

CREATE OR REPLACE FUNCTION _gkutm_too_narrow_for_position(rel regclass, cols name[]) RETURNS text LANGUAGE sql STABLE
    RETURN (SELECT min(_gkutm_too_few_decimals(format_type(atttypid, atttypmod), 2)) FROM pg_attribute
        WHERE attrelid = rel AND attname = ANY (cols));
COMMENT ON FUNCTION _gkutm_too_narrow_for_position IS
    'internal: why some columns cannot hold a position in metres; NULL if they can';

CREATE OR REPLACE FUNCTION _gkutm_too_narrow(change _gkutm_change, axis integer) RETURNS text LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    type text := @extschema@._gkutm_type_sql(change, axis, true);
    size integer[] := regexp_match(type, '^numeric[(]([0-9]+),(-?[0-9]+)[)]$')::integer[];
    operands text[] := @extschema@._gkutm_identifiers(change.columns);
    fault text := @extschema@._gkutm_too_few_decimals(type,
        CASE WHEN axis < 3 AND @extschema@._gkutm_new_unit(change.conversion) = 'degrees' THEN 7 ELSE 2 END);
    largest numeric;
BEGIN
    IF fault IS NULL AND size IS NOT NULL THEN
        EXECUTE format('SELECT round(max(abs(%s))::numeric, $1) FROM %s WHERE NOT (%s(%s)).bad',
            @extschema@._gkutm_call_sql(change.conversion, '_gkutm_forward', operands, axis), change.tbl,
            '@extschema@._gkutm_class_parts', @extschema@._gkutm_call_sql(change.conversion, '_gkutm_classify',
                operands))
        INTO largest USING size[2];
    END IF;
    RETURN CASE WHEN largest >= 10::numeric ^ (size[1] - size[2])
        THEN format('Type %s is too narrow for the result %s.', type, largest) ELSE fault END;
END
$$;
COMMENT ON FUNCTION _gkutm_too_narrow IS 'internal: why a numeric column cannot hold its result; NULL if it can';

-- If the geometry has several zones, the prefix of each easting decides, as it does without a geometry.
CREATE OR REPLACE FUNCTION _gkutm_inspect_position(draft _gkutm_change, geometries _gkutm_change[],
    OUT result _gkutm_declared_change)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    systems integer[] := ARRAY(SELECT DISTINCT unnest((conversion).from_systems) FROM unnest(geometries));
    survey @extschema@._gkutm_survey;
BEGIN
    draft.conversion := ROW((draft.conversion).params, (draft.conversion).to_srid, NULL, false,
        coalesce((draft.options ->> 'from_srid')::integer, CASE WHEN cardinality(systems) = 1 THEN abs(systems[1]) END),
        NULL, NULL, NULL, NULL, (draft.conversion).portable)::@extschema@._gkutm_conversion;
    draft.options := nullif(@extschema@._gkutm_declared_decimals(draft.tbl), '{}');
    survey := @extschema@._gkutm_survey_rows(draft);
    result := ROW(@extschema@._gkutm_surveyed_change(survey, false),
        @extschema@._gkutm_source_lines(ARRAY[survey]) || @extschema@._gkutm_row_lines(survey,
            false))::@extschema@._gkutm_declared_change;
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_position IS 'internal: tries the rows of a declared position';
