-- Heights that go through a height model: the Z of a geometry, which is an option of that geometry's change,
-- or a numeric column, which is a change of its own. The model is read at the converted position.

CREATE OR REPLACE FUNCTION gkutm_declare_heights(
    tbl regclass, model gkutm_params, col name DEFAULT NULL, inverse boolean DEFAULT false, geom_col name DEFAULT NULL)
    RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    options jsonb := jsonb_build_object('model', model::text, 'inverse', inverse);
    geometries name[] := ARRAY(SELECT attname FROM pg_attribute
        WHERE attrelid = tbl AND atttypid = @extschema@._gkutm_geometry_type() AND attgenerated = ''
            AND attname = coalesce(col, geom_col, attname) ORDER BY attnum);
BEGIN
    IF model IS NULL OR inverse IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'model and inverse must not be null';
    ELSIF ((@extschema@.gkutm_describe(model)).model IN ('geoid', 'height_offset')) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not a height model',
            (@extschema@.gkutm_describe(model)).name),
            HINT = 'Load a geoid, or a grid of height offsets, with gkutm_load_grid.';
    ELSIF col IS NOT NULL AND geometries = '{}' THEN
        PERFORM @extschema@._gkutm_require_declarable(tbl, ARRAY[col], 'number');
        PERFORM @extschema@._gkutm_declare('heights', tbl, ARRAY[col], options,
            ARRAY[@extschema@._gkutm_geometry_column(tbl, geom_col,
                'Name the one that the height belongs to in geom_col.')]);
        RETURN;
    END IF;
    PERFORM @extschema@._gkutm_require_declarable(tbl, geometries, 'geometry');
    IF NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = tbl AND attname = ANY (geometries)
        AND (atttypmod < 0 OR @extschema@._gkutm_typmod_shape(atttypmod) ~ 'ZM?$'))
    THEN
        RAISE datatype_mismatch USING MESSAGE = format('table %s has no geometry column with Z', tbl),
            HINT = 'If the heights are in a numeric column, name it in col.';
    END IF;
    PERFORM @extschema@._gkutm_declare('heights', tbl, NULL, options, geometries);
END
$$;
COMMENT ON FUNCTION gkutm_declare_heights IS
    'declares that the Z of a table''s geometries, or a numeric column, also goes through a height model';

CREATE OR REPLACE FUNCTION _gkutm_declared_heights(rel regclass, col name) RETURNS jsonb LANGUAGE sql STABLE
    RETURN coalesce((SELECT jsonb_build_object('model', options -> 'model', 'inverse', options -> 'inverse')
        FROM gkutm_declarations
        WHERE (kind, tbl) = ('heights', rel) AND columns IS NULL AND col = ANY (_gkutm_column_names(rel,
            input_columns)) LIMIT 1), '{}');
COMMENT ON FUNCTION _gkutm_declared_heights IS 'internal: the options that convert the Z of a geometry column';

CREATE OR REPLACE FUNCTION _gkutm_convert_z(geom geometry, model gkutm_params, inverse boolean, params gkutm_params)
    RETURNS geometry
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN st_zmflag(geom) >= 2 THEN gkutm_convert_height(geom, model, inverse, params) ELSE geom END;
COMMENT ON FUNCTION _gkutm_convert_z IS
    'internal: gkutm_convert_height for a column in which some geometries may have no Z';

CREATE OR REPLACE FUNCTION _gkutm_height_model_sql(change _gkutm_change, backward boolean) RETURNS text
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN format('%L::%s, %s, %L::%2$s', change.options ->> 'model', pg_typeof((change.conversion).params),
        ((change.options ->> 'inverse')::boolean <> backward)::text, (change.conversion).params);
COMMENT ON FUNCTION _gkutm_height_model_sql IS 'internal: the last arguments of gkutm_convert_height';

CREATE OR REPLACE FUNCTION _gkutm_with_z_sql(change _gkutm_change, backward boolean, geom text) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN change.options ? 'model'
        THEN format('%s(%s, %s)', '@extschema@._gkutm_convert_z', geom, @extschema@._gkutm_height_model_sql(change,
            backward)) ELSE geom END;
END
$$;
COMMENT ON FUNCTION _gkutm_with_z_sql IS
    'internal: a geometry in the new system, with its Z converted if the change has a height model';

CREATE OR REPLACE FUNCTION _gkutm_heights_sql(change _gkutm_change, backward boolean, originals text[],
    OUT result _gkutm_new_values) LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    here text := format('%s.st_startpoint(%I)', @extschema@._gkutm_postgis_schema(), coalesce(change.inputs[1], '?'));
    decimals integer := CASE WHEN NOT backward THEN (change.options ->> 'decimals')::integer END;
    value text := format('%s(%s.st_x(%s), %2$s.st_y(%3$s), %I::pg_catalog.float8, %s, %s)',
        '@extschema@.gkutm_convert_height', @extschema@._gkutm_postgis_schema(),
        CASE WHEN backward THEN here ELSE @extschema@._gkutm_forward_sql(change.conversion, ARRAY[here]) END,
        change.columns[1], (change.conversion).to_srid, @extschema@._gkutm_height_model_sql(change, backward));
BEGIN
    result := ROW(ARRAY[CASE WHEN decimals IS NULL THEN value ELSE format('round(%s::numeric, %s)', value, decimals) END
        || '::' || @extschema@._gkutm_type_sql(change, 1, NOT backward)], format('%I IS NOT NULL', change.columns[1]),
            true);
END
$$;
COMMENT ON FUNCTION _gkutm_heights_sql IS
    'internal: the new value of a height, at the first vertex of its row''s geometry';

-- A point outside the model is an error, which names the point. So the rows are tried until the first.
CREATE OR REPLACE FUNCTION _gkutm_height_refusals(change _gkutm_change, backward boolean) RETURNS _gkutm_finding[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    detail text;
BEGIN
    change.conversion.portable := false;
    EXECUTE format('SELECT count(%s) FROM %s WHERE %s', (@extschema@._gkutm_new_values(change, backward, CASE
        WHEN NOT backward
        THEN @extschema@._gkutm_identifiers(change.columns) END)).expressions[1], change.tbl,
        CASE WHEN backward THEN (@extschema@._gkutm_restore_sql(change)).not_restored ELSE 'true' END);
    RETURN NULL;
EXCEPTION WHEN data_exception THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN ARRAY[@extschema@._gkutm_change_line(change, 'rows', SQLERRM, 'refuse', coalesce(nullif(detail, ''),
        'A height cannot be converted.'))];
END
$$;
COMMENT ON FUNCTION _gkutm_height_refusals IS
    'internal: refuses a change with a height that its model does not convert';

CREATE OR REPLACE FUNCTION _gkutm_inspect_heights(draft _gkutm_change, geometries _gkutm_change[],
    OUT result _gkutm_declared_change) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    place @extschema@._gkutm_change := (SELECT g FROM unnest(geometries) AS g WHERE columns[1] = ANY (draft.inputs)
        AND id IS NULL LIMIT 1);
    fault text := CASE WHEN place.kind IS NULL
        THEN 'A height is converted with its geometry, and this call does not convert that.'
        ELSE @extschema@._gkutm_too_few_decimals(nullif(@extschema@._gkutm_type_sql(draft, 1, true), 'real'), 2) END;
BEGIN
    IF draft.columns = '{}' THEN
        result.findings := ARRAY(SELECT @extschema@._gkutm_line(draft.tbl, draft.inputs[1], 'column',
            @extschema@._gkutm_quoted(draft.inputs), 'warn', 'Its Z stays as it is. ' || fault)
            WHERE NOT EXISTS (SELECT FROM unnest(geometries) WHERE options ? 'model'));
        RETURN;
    END IF;
    draft.value_count := @extschema@._gkutm_count(format('SELECT count(%I) FROM %s', draft.columns[1], draft.tbl));
    draft.conversion := coalesce(place.conversion, draft.conversion);
    draft.options := draft.options || @extschema@._gkutm_declared_decimals(draft.tbl);
    result := ROW(draft, ARRAY[CASE WHEN fault IS NOT NULL THEN @extschema@._gkutm_column_line(draft, 'refuse', fault)
        ELSE @extschema@._gkutm_change_line(draft, 'rows', 'heights', 'convert', format('They are converted at %I.',
            draft.inputs[1]), draft.value_count) END])::@extschema@._gkutm_declared_change;
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_heights IS 'internal: ties a declared height to the conversion of its geometry';
