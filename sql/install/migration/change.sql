-- A migration is a list of changes. A change is one conversion of stored values: a geometry column, a
-- position in numeric columns, an angle, a stored SRID, the SRID in a function. An inspection makes the
-- list from a request, and nothing alters a change afterwards. Each kind has its file in kinds/.

--#since 0.3.0
CREATE TYPE _gkutm_conversion AS (
    params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean,
    from_srid integer,                                  -- the system that the caller named for numbers
    private_srids integer[], identified_srids integer[], -- and the supported SRIDs that they stand for
    from_srids integer[], from_systems integer[],       -- what the rows have, the most frequent first
    portable boolean);                                  -- PostGIS does the work; see script/portable.sql

CREATE TYPE _gkutm_store AS (
    side_table text,     -- NULL if the originals are in kept columns of the table itself
    columns name[],      -- that hold the originals; NULL if there are none
    key_columns name[]); -- of the table, by which a side table knows a row

CREATE TYPE _gkutm_change AS (
    id uuid,             -- of its record; NULL until it has one, unless it is online
    kind text,
    tbl regclass, columns name[],
    inputs name[],       -- other columns that it reads
    func regprocedure,   -- in place of a table
    conversion _gkutm_conversion,
    from_typmod integer, to_typmod integer,
    originals _gkutm_store,
    online boolean,
    value_count bigint,  -- of the rows that are not NULL
    options jsonb);      -- what its kind needs to know

CREATE TYPE _gkutm_request AS (
    conversion _gkutm_conversion,
    tbl regclass, columns name[], -- NULL for a whole database
    schemas name[],
    backward boolean,             -- it is a revert
    with_originals boolean,       -- a migration is to keep them; a revert must have them
    online boolean, guard boolean,
    path text);                   -- from _gkutm_callers_path

CREATE TYPE _gkutm_new_values AS (
    expressions text[], -- one for each column; for a function, its definition
    which_rows text,    -- the condition for the rows that have an original to save
    needs_row boolean); -- the result depends on more than the old value, so an original fits only its own row
--#end
COMMENT ON TYPE _gkutm_conversion IS 'internal: from which systems to which, and with which set';
COMMENT ON TYPE _gkutm_store IS 'internal: where the originals of a change are';
COMMENT ON TYPE _gkutm_change IS 'internal: one conversion of stored values';
COMMENT ON TYPE _gkutm_request IS 'internal: the checked arguments of a call';
COMMENT ON TYPE _gkutm_new_values IS 'internal: what a change does to each row, in SQL';

-- `originals` are expressions for the old values. On the way back they are the values that an edited row
-- had, which tell its zone, or NULL. A kind answers in its function _gkutm_KIND_sql.
CREATE OR REPLACE FUNCTION _gkutm_new_values(change _gkutm_change, backward boolean, originals text[],
    OUT result _gkutm_new_values)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    answer @extschema@._gkutm_new_values[];
BEGIN
    EXECUTE format('SELECT ARRAY[%s.%I($1, $2, $3)]', '@extschema@', '_gkutm_' || change.kind || '_sql')
    INTO answer USING change, backward, originals;
    result := answer[1];
END
$$;
COMMENT ON FUNCTION _gkutm_new_values IS 'internal: asks the kind of a change for its expressions';

CREATE OR REPLACE FUNCTION _gkutm_draft(request _gkutm_request, kind text, tbl regclass, cols name[],
    OUT draft _gkutm_change) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    draft.id := CASE WHEN request.online THEN gen_random_uuid() END;
    draft.kind := kind;
    draft.tbl := tbl;
    draft.columns := cols;
    draft.conversion := request.conversion;
    draft.online := request.online;
END
$$;
COMMENT ON FUNCTION _gkutm_draft IS 'internal: the beginning of a change, which an inspection completes';

CREATE OR REPLACE FUNCTION _gkutm_in_scope(request _gkutm_request, change _gkutm_change) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN request.tbl IS NOT NULL THEN change.tbl = request.tbl AND change.columns && request.columns
        ELSE EXISTS (SELECT FROM pg_namespace WHERE coalesce(nspname = ANY (request.schemas), nspname !~ '^pg_')
            AND oid = coalesce(
            (SELECT relnamespace FROM pg_class WHERE oid = change.tbl), (SELECT pronamespace FROM pg_proc
                WHERE oid = change.func))) END;
COMMENT ON FUNCTION _gkutm_in_scope IS 'internal: whether a change is in the columns or the schemas of a request';

-- A table that was migrated on its own may have become a partition or a child of another since. Its rows are
-- then rewritten with that one, so they can have no kept columns but the parent's.
CREATE OR REPLACE FUNCTION _gkutm_covered_changes(changes _gkutm_change[]) RETURNS TABLE (outer_n integer,
    inner_n integer) LANGUAGE sql STABLE ROWS 1 SET jit = off
BEGIN ATOMIC
    SELECT parent.ordinality, child.ordinality
    FROM unnest(changes) WITH ORDINALITY AS parent JOIN LATERAL _gkutm_table_tree(parent.tbl) ON depth > 0
    JOIN unnest(changes) WITH ORDINALITY AS child ON (child.tbl, child.columns) = (rel, parent.columns)
    WHERE parent.tbl IN (SELECT inhparent FROM pg_inherits) AND child.id IS NOT NULL
        AND ((child.originals).side_table IS NOT NULL
            OR coalesce((child.originals).columns = (parent.originals).columns, (child.originals).columns IS NULL));
END;
COMMENT ON FUNCTION _gkutm_covered_changes IS
    'internal: the pairs of places in a list of which the first change rewrites the table of the second';

CREATE OR REPLACE FUNCTION _gkutm_rows_of_sql(tables oid[]) RETURNS text LANGUAGE sql STABLE
    RETURN format('tableoid = ANY (%L::pg_catalog.regclass[])', ARRAY(SELECT rel FROM unnest(tables) AS root,
        _gkutm_table_tree(root)));
COMMENT ON FUNCTION _gkutm_rows_of_sql IS 'internal: whether a row is in one of some tables or their children';

CREATE OR REPLACE FUNCTION _gkutm_title(change _gkutm_change) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    SET search_path = pg_catalog, pg_temp
    RETURN coalesce('function ' || change.func::text, format('%s (%s)', change.tbl, _gkutm_quoted(change.columns)));
COMMENT ON FUNCTION _gkutm_title IS 'internal: a change''s table and columns, or its function, for a message';

CREATE OR REPLACE FUNCTION _gkutm_age(backward boolean) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN backward THEN 'new' ELSE 'old' END;
COMMENT ON FUNCTION _gkutm_age IS 'internal: what a message calls the system that is being left';

CREATE OR REPLACE FUNCTION _gkutm_moves_positions(change _gkutm_change) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN change.kind IN ('geometry', 'position');
COMMENT ON FUNCTION _gkutm_moves_positions IS 'internal: whether the values of a change are coordinates';

-- Names

-- Unfinished migrations hold objects with these names, so the rule for them is fixed.
CREATE OR REPLACE FUNCTION _gkutm_prefix(change _gkutm_change) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN 'gkutm_' || left(change.id::text, 8);
COMMENT ON FUNCTION _gkutm_prefix IS 'internal: how the names of an online migration''s own objects begin';

CREATE OR REPLACE FUNCTION _gkutm_shadows(change _gkutm_change) RETURNS name[] LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT _gkutm_prefix(change) || '_' || axis FROM generate_subscripts(change.columns, 1) AS axis);
COMMENT ON FUNCTION _gkutm_shadows IS 'internal: the names of an online migration''s shadow columns';

CREATE OR REPLACE FUNCTION _gkutm_kept_names(tbl regclass, cols name[]) RETURNS name[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    taken name[] := ARRAY(
        SELECT attname FROM @extschema@._gkutm_table_tree(tbl) JOIN pg_attribute ON attrelid = rel);
    kept name[] := ARRAY[]::name[];
    col name;
BEGIN
    FOREACH col IN ARRAY cols LOOP
        kept := kept || @extschema@._gkutm_free_name(col, '_gk', taken || kept);
    END LOOP;
    RETURN kept;
END
$$;
COMMENT ON FUNCTION _gkutm_kept_names IS 'internal: free names for the columns that keep the originals';

CREATE OR REPLACE FUNCTION _gkutm_kept_columns(change _gkutm_change) RETURNS name[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN (change.originals).side_table IS NULL THEN (change.originals).columns END;
COMMENT ON FUNCTION _gkutm_kept_columns IS
    'internal: the columns of its own table that hold a change''s originals, else NULL';

CREATE OR REPLACE FUNCTION _gkutm_identifiers(names name[]) RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY(SELECT quote_ident(n) FROM unnest(names) AS n);
COMMENT ON FUNCTION _gkutm_identifiers IS 'internal: columns as expressions';

-- Types

CREATE OR REPLACE FUNCTION _gkutm_type_sql(change _gkutm_change, axis integer, converted boolean) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format_type(atttypid, coalesce(CASE WHEN converted THEN change.to_typmod ELSE change.from_typmod END,
        atttypmod))
        FROM pg_attribute WHERE (attrelid, attname) = (change.tbl, change.columns[axis]);
END
$$;
COMMENT ON FUNCTION _gkutm_type_sql IS 'internal: the type of a column before or after its migration';

CREATE OR REPLACE FUNCTION _gkutm_hidden_type_sql(change _gkutm_change, axis integer) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp
    RETURN CASE WHEN change.kind = 'geometry' THEN pg_typeof(NULL::gkutm_hidden_geometry)::text
        ELSE _gkutm_type_sql(change, axis, false) END;
COMMENT ON FUNCTION _gkutm_hidden_type_sql IS 'internal: the type of a kept column or a shadow column';

-- SRIDs

CREATE OR REPLACE FUNCTION _gkutm_unit(params gkutm_params, srid integer) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE (SELECT kind FROM _gkutm_system_of(params, abs(srid))) WHEN 'geographic' THEN 'degrees'
        ELSE 'metres' END;
COMMENT ON FUNCTION _gkutm_unit IS 'internal: the unit of a system';

CREATE OR REPLACE FUNCTION _gkutm_old_unit(conversion _gkutm_conversion) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN _gkutm_unit(conversion.params, conversion.from_systems[1]);
COMMENT ON FUNCTION _gkutm_old_unit IS 'internal: the unit of the system that most rows leave';

CREATE OR REPLACE FUNCTION _gkutm_new_unit(conversion _gkutm_conversion) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN _gkutm_unit(conversion.params, conversion.to_srid);
COMMENT ON FUNCTION _gkutm_new_unit IS 'internal: the unit of the target';

CREATE OR REPLACE FUNCTION _gkutm_is_plane(params gkutm_params) RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
    RETURN coalesce((gkutm_describe(params)).model IN ('similarity', 'affine'), false);
COMMENT ON FUNCTION _gkutm_is_plane IS 'internal: whether a set maps one plane to another, and so knows no datum';

CREATE OR REPLACE FUNCTION _gkutm_same_set(a gkutm_params, b gkutm_params) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN a = b OR to_jsonb(gkutm_describe(a)) - 'name' - 'systems' = to_jsonb(gkutm_describe(b)) - 'name' - 'systems';
COMMENT ON FUNCTION _gkutm_same_set IS
    'internal: whether two sets have the same values, whatever their names and the systems that they carry';

CREATE OR REPLACE FUNCTION _gkutm_set_text(params gkutm_params) RETURNS text LANGUAGE sql STABLE
    RETURN coalesce((SELECT name FROM gkutm_parameter_sets AS s
        WHERE name = (gkutm_describe(params)).name AND _gkutm_params_of_row(s) = params), params::text);
COMMENT ON FUNCTION _gkutm_set_text IS 'internal: a set as a user would write it: by its name, if it is registered';

CREATE OR REPLACE FUNCTION _gkutm_datum_srids(params gkutm_params) RETURNS integer[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT srid FROM gkutm_systems
        WHERE datum = (SELECT source_datum FROM gkutm_describe(params)) AND NOT (SELECT _gkutm_is_plane(params))
            ORDER BY srid);
COMMENT ON FUNCTION _gkutm_datum_srids IS 'internal: the supported SRIDs on the local datum of a set';

CREATE OR REPLACE FUNCTION _gkutm_supported_srid(conversion _gkutm_conversion, srid integer) RETURNS integer
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN coalesce(conversion.identified_srids[array_position(conversion.private_srids, srid)], srid);
COMMENT ON FUNCTION _gkutm_supported_srid IS 'internal: what a private SRID stands for; any other SRID as it is';

-- A text is searched only for these. The other SRIDs of the datum would match by chance.
CREATE OR REPLACE FUNCTION _gkutm_srids_in_use(changes _gkutm_change[], backward boolean) RETURNS integer[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY(SELECT abs(srid)
        FROM unnest(changes), unnest(CASE WHEN backward THEN ARRAY[(conversion).to_srid]
            ELSE (conversion).from_srids || (conversion).from_systems END) AS srid
        WHERE srid <> 0 GROUP BY 1 ORDER BY count(*) DESC, 1);
COMMENT ON FUNCTION _gkutm_srids_in_use IS
    'internal: the SRIDs that the values of some changes leave, the most frequent first';

CREATE OR REPLACE FUNCTION _gkutm_srid_pattern(srids integer[]) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN '(?<![[:alnum:]_.])(?:' || coalesce(nullif(array_to_string(srids, '|'), ''), '(?!)')
        || ')(?![[:alnum:]_]|[.][0-9])';
COMMENT ON FUNCTION _gkutm_srid_pattern IS 'internal: a regular expression that finds some SRIDs as whole numbers';

-- Calls of the functions in values.sql. `operands` has one expression for a geometry, or two or three for numbers.

CREATE OR REPLACE FUNCTION _gkutm_relabel_sql(value text, srids integer[], new_srids integer[]) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN srids IS NULL THEN value
        ELSE format('%s(%s, %L, %L)', '@extschema@._gkutm_relabel', value, srids, new_srids) END;
END
$$;
COMMENT ON FUNCTION _gkutm_relabel_sql IS 'internal: a call of _gkutm_relabel, if there is an SRID to replace';

CREATE OR REPLACE FUNCTION _gkutm_arguments_sql(conversion _gkutm_conversion, operands text[]) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    request text := format('%L::%s, %L::integer, %L::integer',
        conversion.params, pg_typeof(conversion.params), conversion.to_srid, conversion.gk_zone);
BEGIN
    RETURN CASE cardinality(operands) WHEN 1 THEN format('%s, %s, %s', operands[1], request,
        conversion.ellipsoidal_z::text)
        ELSE format('%s::pg_catalog.float8, %s::pg_catalog.float8, %s, %s::pg_catalog.float8',
            operands[1], operands[2], request, coalesce(operands[3], 'NULL')) END;
END
$$;
COMMENT ON FUNCTION _gkutm_arguments_sql IS 'internal: the arguments with which all functions of values.sql begin';

CREATE OR REPLACE FUNCTION _gkutm_call_sql(conversion _gkutm_conversion, function text, operands text[],
    axis integer DEFAULT NULL)
    RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format('%s(%s)', '@extschema@.' || function, CASE cardinality(operands)
        WHEN 1 THEN @extschema@._gkutm_arguments_sql(conversion,
            ARRAY[@extschema@._gkutm_relabel_sql(operands[1], conversion.private_srids, conversion.identified_srids)])
        ELSE concat_ws(', ', @extschema@._gkutm_arguments_sql(conversion, operands),
            @extschema@._gkutm_supported_srid(conversion, conversion.from_srid), axis) END);
END
$$;
COMMENT ON FUNCTION _gkutm_call_sql IS 'internal: a call of a function of values.sql on values in the old system';

CREATE OR REPLACE FUNCTION _gkutm_forward_sql(conversion _gkutm_conversion, operands text[], axis integer DEFAULT NULL)
    RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN conversion.portable THEN @extschema@._gkutm_portable_sql(conversion, operands, axis)
        ELSE @extschema@._gkutm_call_sql(conversion, '_gkutm_forward', operands, axis) END;
END
$$;
COMMENT ON FUNCTION _gkutm_forward_sql IS 'internal: a geometry, or one coordinate of a position, in the new system';

-- `former` are the values that the row had, or NULL. They tell its zone.
CREATE OR REPLACE FUNCTION _gkutm_backward_sql(conversion _gkutm_conversion, operands text[], former text[],
    axis integer DEFAULT NULL)
    RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    call text := format('%s(%s, %L, %L, %s', '@extschema@._gkutm_backward', @extschema@._gkutm_arguments_sql(conversion,
        operands),
        conversion.from_srids, conversion.from_systems,
        CASE WHEN former IS NULL THEN 'NULL' ELSE @extschema@._gkutm_call_sql(conversion, '_gkutm_classify',
            former) END);
BEGIN
    RETURN CASE cardinality(operands)
        WHEN 1 THEN @extschema@._gkutm_relabel_sql(call || ')', conversion.identified_srids, conversion.private_srids)
        ELSE format('%s, %s)', call, axis) END;
END
$$;
COMMENT ON FUNCTION _gkutm_backward_sql IS 'internal: a geometry, or one coordinate of a position, converted back';

CREATE OR REPLACE FUNCTION _gkutm_backward_fault_sql(change _gkutm_change) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format('%s(%s, %L, %L)', '@extschema@._gkutm_backward_fault',
        @extschema@._gkutm_arguments_sql(change.conversion, @extschema@._gkutm_identifiers(change.columns)),
        (change.conversion).from_srids, (change.conversion).from_systems);
END
$$;
COMMENT ON FUNCTION _gkutm_backward_fault_sql IS 'internal: why the coordinates of a row cannot be converted back';

CREATE OR REPLACE FUNCTION _gkutm_same_sql(change _gkutm_change, converted name[], original name[]) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN string_agg(format('%s(%I, %s)', '@extschema@._gkutm_same', col, value), ' AND ')
    FROM unnest(converted, (@extschema@._gkutm_new_values(change, false,
        @extschema@._gkutm_identifiers(original))).expressions) AS c (col, value);
END
$$;
COMMENT ON FUNCTION _gkutm_same_sql IS 'internal: whether some columns hold the conversion of others';
