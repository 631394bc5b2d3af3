-- An SRID that is stored as a value, as in a table of settings. It is replaced where it stands as a whole
-- number, so '31467' and 'EPSG:31467' both change.

-- The names are those that the table's columns had when the condition was written, and those of today.
-- It is read under `path`, and printed under the current one.
CREATE OR REPLACE FUNCTION _gkutm_condition(tbl regclass, condition text, former_names text[], current_names text[],
    path text) RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_condition' LANGUAGE c STABLE STRICT;
COMMENT ON FUNCTION _gkutm_condition IS 'internal: a condition on the rows of a table, as the server has parsed it';

-- It has no search path of its own, because the condition is read under the caller's.
CREATE OR REPLACE FUNCTION gkutm_declare_srid(tbl regclass, col name, condition text DEFAULT NULL) RETURNS void
    LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path.
BEGIN
    PERFORM @extschema@._gkutm_declare_srid(tbl, col, condition, @extschema@._gkutm_callers_path());
END
$$;
COMMENT ON FUNCTION gkutm_declare_srid IS
    'declares that a column holds the SRID, in all rows or in those that meet a condition';

CREATE OR REPLACE FUNCTION _gkutm_declare_srid(tbl regclass, col name, condition text, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    names name[] := ARRAY(SELECT attname FROM pg_attribute
        WHERE attrelid = tbl AND attnum > 0 AND NOT attisdropped AND condition IS NOT NULL ORDER BY attnum);
BEGIN
    PERFORM @extschema@._gkutm_require_declarable(tbl, ARRAY[col], NULL);
    IF NOT EXISTS (SELECT FROM pg_attribute JOIN pg_type AS t ON t.oid = atttypid
        WHERE (attrelid, attname) = (tbl, col) AND (typcategory IN ('N', 'S') OR typname IN ('json', 'jsonb')))
    THEN
        RAISE datatype_mismatch USING MESSAGE = format('column "%s" is neither a number nor a text', col);
    END IF;
    PERFORM @extschema@._gkutm_declare('srid', tbl, ARRAY[col], jsonb_build_object(
        'condition', @extschema@._gkutm_condition(tbl, condition, names::text[], names::text[], path), 'names',
            nullif(names, '{}')), names);
END
$$;
COMMENT ON FUNCTION _gkutm_declare_srid IS
    'internal: gkutm_declare_srid, with the path under which to read the condition';

CREATE OR REPLACE FUNCTION _gkutm_srid_rows_sql(change _gkutm_change, srids integer[]) RETURNS text LANGUAGE sql STABLE
    SET search_path = pg_catalog, pg_temp
    RETURN concat_ws(' AND ', format('%I::text COLLATE "C" ~ %L', change.columns[1], _gkutm_srid_pattern(srids)),
        '(' || _gkutm_condition(change.tbl, change.options ->> 'condition',
            ARRAY(SELECT jsonb_array_elements_text(change.options -> 'names')), change.inputs::text[], 'pg_catalog')
                || ')');
COMMENT ON FUNCTION _gkutm_srid_rows_sql IS
    'internal: the rows that meet the declared condition and hold one of some SRIDs';

-- A row that holds the new SRID already is saved too, so that the revert leaves it. An edited row
-- gets back the SRID that it had, because the database may have had several zones.
CREATE OR REPLACE FUNCTION _gkutm_srid_sql(change _gkutm_change, backward boolean, originals text[],
    OUT result _gkutm_new_values)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    old_srids integer[] := (change.conversion).from_srids;
    new_srid integer := (change.conversion).to_srid;
    leaving integer[] := CASE WHEN backward THEN ARRAY[new_srid] ELSE old_srids END;
    coming text := CASE WHEN NOT backward THEN quote_literal(new_srid)
        WHEN originals[1] IS NULL THEN quote_literal(old_srids[1])
        ELSE format('coalesce(substring((%s)::text COLLATE "C", %L), %L)', originals[1],
            @extschema@._gkutm_srid_pattern(old_srids), old_srids[1]) END;
BEGIN
    result := ROW(ARRAY[format('CASE WHEN %s THEN regexp_replace(%I::text COLLATE "C", %L, %s, '
        '''g'')::%s ELSE %2$I END',
        @extschema@._gkutm_srid_rows_sql(change, leaving), change.columns[1], @extschema@._gkutm_srid_pattern(leaving),
        coming, @extschema@._gkutm_type_sql(change, 1, NOT backward))],
        @extschema@._gkutm_srid_rows_sql(change, old_srids || new_srid), true);
END
$$;
COMMENT ON FUNCTION _gkutm_srid_sql IS 'internal: the new value of a stored SRID';

CREATE OR REPLACE FUNCTION _gkutm_inspect_srid(draft _gkutm_change, geometries _gkutm_change[],
    OUT result _gkutm_declared_change)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    conversion @extschema@._gkutm_conversion := draft.conversion;
    cut_short boolean;
BEGIN
    -- A cast cuts a text that is too long without a word.
    EXECUTE format('SELECT count(*), bool_or(strpos((%s)::text COLLATE "C", %L) = 0) FROM %s WHERE %s',
        (@extschema@._gkutm_srid_sql(draft, false, NULL)).expressions[1], conversion.to_srid, draft.tbl,
        @extschema@._gkutm_srid_rows_sql(draft, conversion.from_srids))
    INTO draft.value_count, cut_short;
    result := ROW(draft, ARRAY[CASE
        WHEN cut_short THEN @extschema@._gkutm_column_line(draft, 'refuse', format('Its type is too short for SRID %s.',
            conversion.to_srid))
        WHEN draft.value_count = 0 THEN @extschema@._gkutm_column_line(draft, 'warn',
            'No row that was declared holds the old SRID.')
        ELSE @extschema@._gkutm_change_line(draft, 'rows', 'the old SRID', 'convert', format('It becomes %s.',
            conversion.to_srid),
            draft.value_count) END])::@extschema@._gkutm_declared_change;
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_srid IS 'internal: counts the rows of a declared column that hold the old SRID';
