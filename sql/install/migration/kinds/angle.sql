-- A direction on the map, such as the rotation of a label. Both systems keep angles, so at one place all
-- directions turn alike. That turn is measured on a line of one metre at the first vertex of the row's geometry.

CREATE OR REPLACE FUNCTION gkutm_declare_angle(
    tbl regclass, col name, unit text DEFAULT 'degree', clockwise boolean DEFAULT true, geom_col name DEFAULT NULL)
    RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM @extschema@._gkutm_require_declarable(tbl, ARRAY[col], 'number');
    IF @extschema@._gkutm_full_circle(unit) IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'unit must be degree, gon or radian';
    ELSIF clockwise IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'clockwise must not be null';
    END IF;
    PERFORM @extschema@._gkutm_declare('angle', tbl, ARRAY[col], jsonb_build_object('unit', unit, 'clockwise',
        clockwise),
        ARRAY[@extschema@._gkutm_geometry_column(tbl, geom_col,
            'Name the one that the angle belongs to in geom_col.')]);
END
$$;
COMMENT ON FUNCTION gkutm_declare_angle IS
    'declares that a numeric column is a direction on the map at the row''s geometry';

CREATE OR REPLACE FUNCTION _gkutm_full_circle(unit text) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE unit WHEN 'degree' THEN 360 WHEN 'gon' THEN 400 WHEN 'radian' THEN 6.283185307179586 END;
COMMENT ON FUNCTION _gkutm_full_circle IS 'internal: a full turn in a unit; NULL for an unknown unit';

-- The result lies within one turn: from 0 on, or around 0 if the column had negative values. A row
-- without a geometry has no place, and keeps its angle. The column's type may round the result up to a
-- full turn, so it is brought within the turn once more.
CREATE OR REPLACE FUNCTION _gkutm_angle_sql(change _gkutm_change, backward boolean, originals text[],
    OUT result _gkutm_new_values)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    circle numeric := @extschema@._gkutm_full_circle(change.options ->> 'unit');
    lowest numeric := CASE WHEN (change.options ->> 'signed')::boolean THEN trim_scale(-circle / 2) ELSE 0 END;
    here text := format('%s.st_startpoint(%I)', @extschema@._gkutm_postgis_schema(), coalesce(change.inputs[1], '?'));
    line text := (
        SELECT string_agg(CASE WHEN backward THEN @extschema@._gkutm_backward_sql(change.conversion, ARRAY[point], NULL)
            ELSE @extschema@._gkutm_forward_sql(change.conversion, ARRAY[point]) END, ', ')
        FROM unnest(ARRAY[here, format('%s.st_translate(%s, 0, 1)', @extschema@._gkutm_postgis_schema(), here)])
            AS point);
    type text := @extschema@._gkutm_type_sql(change, 1, NOT backward);
    within_turn text := format('(mod(mod((%%s)::numeric - (%1$s), %2$s) + %2$s, %2$s) + (%1$s))::%3$s', lowest, circle,
        type);
    turned text := format('%I %s %s.st_azimuth(%s) / (2 * pi()) * %s', change.columns[1],
        CASE WHEN (change.options ->> 'clockwise')::boolean THEN '+' ELSE '-' END, @extschema@._gkutm_postgis_schema(),
            line, circle);
BEGIN
    result := ROW(ARRAY[format('coalesce(%s, %I)', format(within_turn, format(within_turn, turned) || '::float8'),
        change.columns[1])],
        format('%I IS NOT NULL', change.columns[1]), true);
END
$$;
COMMENT ON FUNCTION _gkutm_angle_sql IS 'internal: the new value of an angle';

CREATE OR REPLACE FUNCTION _gkutm_inspect_angle(draft _gkutm_change, geometries _gkutm_change[],
    OUT result _gkutm_declared_change)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    place @extschema@._gkutm_change := (SELECT g FROM unnest(geometries) AS g WHERE columns = draft.inputs
        AND id IS NULL);
    trial @extschema@._gkutm_change;
    signed boolean;
    largest float8;
    fault text;
BEGIN
    EXECUTE format('SELECT count(%I), coalesce(min(%1$I) < 0, false), max(abs(%1$I::float8)) FROM %s', draft.columns[1],
        draft.tbl)
    INTO draft.value_count, signed, largest;
    draft.conversion := coalesce(place.conversion, draft.conversion);
    draft.options := draft.options || jsonb_build_object('signed', signed);
    fault := CASE WHEN place.kind IS NULL THEN 'An angle turns with its geometry, and this call does not convert that.'
        WHEN 'degrees' IN (@extschema@._gkutm_new_unit(place.conversion),
            @extschema@._gkutm_old_unit(place.conversion))
            THEN 'A map in degrees does not keep angles.' END;
    IF fault IS NULL THEN
        -- This raises an error if an angle that passes through 0 overflows its type.
        trial := draft;
        trial.conversion.portable := false;
        PERFORM @extschema@._gkutm_count(format('SELECT count(%s) FROM %s WHERE NOT (%s(%s)).bad',
            (@extschema@._gkutm_angle_sql(trial, false, NULL)).expressions[1], draft.tbl,
                '@extschema@._gkutm_class_parts',
            @extschema@._gkutm_call_sql(trial.conversion, '_gkutm_classify',
                @extschema@._gkutm_identifiers(draft.inputs))));
    END IF;
    result := ROW(draft, ARRAY[CASE WHEN fault IS NOT NULL THEN @extschema@._gkutm_column_line(draft, 'refuse', fault)
        ELSE @extschema@._gkutm_change_line(draft, 'rows', format('angles in %ss, %s', draft.options ->> 'unit',
            CASE WHEN (draft.options ->> 'clockwise')::boolean THEN 'clockwise' ELSE 'counterclockwise' END),
            'convert', format('They turn with %I.', draft.inputs[1]),
                draft.value_count) END]
        || ARRAY(SELECT @extschema@._gkutm_column_line(draft, 'warn',
            format('It holds %s, which is more than a full turn in %ss. Check its unit.', largest,
                draft.options ->> 'unit'))
            WHERE largest > @extschema@._gkutm_full_circle(draft.options ->> 'unit') + 0.001))::@extschema@._gkutm_declared_change;
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_angle IS 'internal: ties a declared angle to the conversion of its geometry';
