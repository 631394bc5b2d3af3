-- A view of gkutm_create_view shows a table on the other datum: a Gauss-Krueger table in UTM, or a
-- UTM table in Gauss-Krueger. The arguments of its trigger define it:
--
--     1  the column              6  the SRIDs of the table's rows
--     2  the parameter set       7  the systems that those stand for
--     3  the view's system       8  private SRIDs that are relabelled, if any
--     4  gk_zone, if any         9  the systems that those stand for
--     5  ellipsoidal_z          10  'local' if the view is the Gauss-Krueger side
--
-- Users' views store these arguments, so their order is fixed. Older views have only 7 or 9 of them.

CREATE OR REPLACE FUNCTION _gkutm_view_base(view regclass) RETURNS regclass LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT min(refobjid) FROM pg_rewrite AS r
        JOIN pg_depend ON (classid, objid, refclassid) = (r.tableoid, r.oid, 'pg_class'::regclass)
        WHERE (ev_class, rulename) = (view, '_RETURN')
            AND refobjid <> view
        HAVING count(DISTINCT refobjid) = 1);
COMMENT ON FUNCTION _gkutm_view_base IS 'internal: the one table that a view reads';

-- `shown` converts the table's column. `stored` converts the view's column in the row $1 back, to
-- the zone that the table's row has if `has_row`.
CREATE OR REPLACE FUNCTION _gkutm_view_conversions(arguments text[], has_row boolean, OUT shown text, OUT stored text)
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    old_value text := quote_ident(arguments[1]);
    new_value text := format('($1).%I', arguments[1]);
    params text := format('%L::%s', arguments[2], '@extschema@.gkutm_params');
    to_srid integer := arguments[3]::integer;
    ellipsoidal_z text := arguments[5]::boolean::text;
    request text := format('%s, %s, %L::integer, %s', params, to_srid, nullif(arguments[4], ''), ellipsoidal_z);
    has_private_srids boolean := arguments[8] <> '';
BEGIN
    IF arguments[10] = 'local' THEN
        shown := format('%s(%s, %s, %s, %s)', '@extschema@.gkutm_transform', old_value, to_srid, params, ellipsoidal_z);
        stored := format('%s(%s, %s, %s, %s)',
            '@extschema@.gkutm_transform', new_value, (arguments[6]::integer[])[1], params, ellipsoidal_z);
        RETURN;
    END IF;

    IF has_private_srids THEN
        old_value := format('%s(%s, %L, %L)', '@extschema@._gkutm_relabel', old_value, arguments[8], arguments[9]);
    END IF;
    shown := format('%s(%s, %s)', '@extschema@._gkutm_forward', old_value, request);
    stored := format('%s(%s, %s, %L, %L, %s)', '@extschema@._gkutm_backward',
        new_value, request, arguments[6], arguments[7],
        CASE WHEN has_row THEN format('%s(%s, %s)', '@extschema@._gkutm_classify', old_value, request) ELSE 'NULL' END);
    IF has_private_srids THEN
        stored := format('%s(%s, %L, %L)', '@extschema@._gkutm_relabel', stored, arguments[9], arguments[8]);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_view_conversions IS 'internal: the expressions that convert between a view and its table';

CREATE OR REPLACE FUNCTION _gkutm_view_indexes(view regclass) RETURNS SETOF regclass
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET quote_all_identifiers = off ROWS 1
BEGIN ATOMIC
    SELECT indexrelid::regclass
    FROM _gkutm_table_tree(_gkutm_view_base(view)) JOIN pg_index ON indrelid = rel,
        pg_get_expr(indexprs, indrelid) AS expression
    WHERE obj_description(indexrelid, 'pg_class') = 'serves a view of gkutm_create_view'
        -- The view writes the column with its table, and the index without.
        AND strpos(regexp_replace(pg_get_viewdef(view),
            '(?<=gkutm_(?:forward|transform|relabel)[(])("([^"]|"")+"|[^".,(]+)[.](?!_gkutm_relabel)',
            ''), expression) > 0;
END;
COMMENT ON FUNCTION _gkutm_view_indexes IS 'internal: the indexes that were made for a view';

-- Where a key has no default, QGIS makes up a value, and the table's sequence later gives the same
-- one. This default tells QGIS not to. Unlike nextval, it needs no right on the sequence.
CREATE OR REPLACE FUNCTION _gkutm_next_identity() RETURNS integer LANGUAGE sql VOLATILE PARALLEL SAFE
    RETURN NULL::integer;
COMMENT ON FUNCTION _gkutm_next_identity IS
    'internal: a view''s default for an identity column; NULL, which leaves the value to the table';
