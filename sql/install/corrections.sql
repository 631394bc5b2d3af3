-- A built-in set that turns out to be wrong is corrected under its name. Whatever was made with it
-- holds a copy of the old values, and keeps them: changing an index or a view behind its owner's back
-- would be worse. So the update, and the self-test after a restore, name each such object.

-- old_values is a part of the text form that only the wrong set has. It matches copies under other
-- names too.
CREATE OR REPLACE FUNCTION _gkutm_corrected_sets(OUT name text, OUT old_values text, OUT fault text)
    RETURNS SETOF record IMMUTABLE ROWS 1
BEGIN ATOMIC
    VALUES ('xk_epsg_9143', 'rx=-13.79189 ry=-0.81467 rz=41.21533',
        'In gkutm 0.1.0 this set put points 1.6 km from their place.');
END;
COMMENT ON FUNCTION _gkutm_corrected_sets IS 'internal: the built-in sets that were released with wrong values';

-- A stored expression that holds a set depends on the type gkutm_params, and prints the set in full.
CREATE OR REPLACE FUNCTION _gkutm_holders_of(old_values text) RETURNS SETOF text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    params_type regtype := '@extschema@.gkutm_params'::regtype;
    stored record;
    holds boolean;
BEGIN
    RETURN QUERY
    SELECT DISTINCT coalesce(
        (SELECT pg_describe_object('pg_class'::regclass, ev_class, 0) FROM pg_rewrite AS r
            WHERE (r.tableoid, r.oid) = (classid, objid) AND rulename = '_RETURN'),
        (SELECT pg_describe_object('pg_class'::regclass, adrelid, adnum) FROM pg_attrdef AS a
            WHERE (a.tableoid, a.oid) = (classid, objid)),
        pg_describe_object(classid, objid, 0))
    FROM pg_depend
    WHERE (refclassid, refobjid) = ('pg_type'::regclass, params_type) AND 0 < strpos(
        CASE classid::regclass
            WHEN 'pg_rewrite'::regclass THEN pg_get_ruledef(objid)
            WHEN 'pg_class'::regclass THEN concat(pg_get_indexdef(objid), pg_get_partkeydef(objid))
            WHEN 'pg_constraint'::regclass THEN pg_get_constraintdef(objid)
            WHEN 'pg_trigger'::regclass THEN pg_get_triggerdef(objid)
            WHEN 'pg_statistic_ext'::regclass THEN pg_get_statisticsobjdef(objid)
            WHEN 'pg_proc'::regclass THEN concat(pg_get_function_arguments(objid), pg_get_function_sqlbody(objid))
            WHEN 'pg_attrdef'::regclass THEN (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE oid = objid)
            WHEN 'pg_policy'::regclass THEN (
                SELECT concat(pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))
                FROM pg_policy WHERE oid = objid)
        END, old_values);

    RETURN QUERY
    SELECT format('parameter set "%s"', s.name) FROM @extschema@.gkutm_parameter_sets AS s
    WHERE NOT s.builtin AND strpos(@extschema@._gkutm_params_of_row(s)::text, old_values) > 0;

    RETURN QUERY
    SELECT format('the migration of %s (%s)', m.tbl, array_to_string(m.columns, ', '))
    FROM @extschema@.gkutm_migrations AS m
    WHERE m.state NOT IN ('reverted', 'abandoned') AND strpos(m.params::text, old_values) > 0;

    -- Users' own columns of sets. Under row security the query would run the policies' functions.
    FOR stored IN
        SELECT c.oid::regclass AS tbl, attname, attnum
        FROM pg_attribute JOIN pg_class AS c ON c.oid = attrelid
        WHERE atttypid = params_type AND relkind = 'r' AND relpersistence <> 't'
            AND has_schema_privilege(relnamespace, 'USAGE') AND has_column_privilege(c.oid, attnum, 'SELECT')
            AND NOT row_security_active(c.oid)
            AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (c.tableoid, c.oid, 'e'))
    LOOP
        EXECUTE format('SELECT EXISTS (SELECT FROM ONLY %s WHERE strpos(%I::text, $1) > 0)', stored.tbl, stored.attname)
            INTO holds USING old_values;
        IF holds THEN
            RETURN NEXT pg_describe_object('pg_class'::regclass, stored.tbl, stored.attnum);
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_holders_of IS 'internal: the objects that hold a set whose text form has this part';

CREATE OR REPLACE FUNCTION _gkutm_warn_of_corrected_sets() RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    outdated record;
BEGIN
    FOR outdated IN
        SELECT name, fault, holder
        FROM @extschema@._gkutm_corrected_sets(), @extschema@._gkutm_holders_of(old_values) AS holder
        ORDER BY name, holder COLLATE "C"
    LOOP
        RAISE WARNING USING
            MESSAGE = format('%s holds the old, wrong values of parameter set "%s"', outdated.holder, outdated.name),
            DETAIL = outdated.fault,
            HINT = 'Create it again from the name of the set. Revert a migration, and run it again.';
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_warn_of_corrected_sets IS
    'internal: names each object that holds the old values of a corrected set';
