-- Finds the objects that depend on the columns of some changes, and examines their definitions.
--
-- PostgreSQL does not change a column that a view, a rule or a trigger uses, so a migration drops
-- these objects and creates them again. All changes share one list, in which an object appears once,
-- however many of the tables it reads.

-- `new_srids` has one SRID for each of `columns`. On the way back, `earlier_srids` is the result's
-- `srids` from the way there.
CREATE OR REPLACE FUNCTION _gkutm_examine(
    catalog regclass, id oid, columns gkutm_column[], old_srids integer[], new_srids integer[],
    earlier_srids integer[], backward boolean) RETURNS _gkutm_examination
    AS 'MODULE_PATHNAME', 'gkutm_examine' LANGUAGE c STABLE STRICT COST 1000;
COMMENT ON FUNCTION _gkutm_examine IS 'internal: walks the expression trees of an object';

CREATE OR REPLACE FUNCTION _gkutm_row_usage(
    catalog regclass, id oid, tbl regclass, OUT whole_row boolean, OUT by_position boolean)
    AS 'MODULE_PATHNAME', 'gkutm_row_usage' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION _gkutm_row_usage IS
    'internal: whether an object takes a table''s whole row, or renames its columns';

-- The geometry of a TopoGeometry column comes from its topology, though pg_depend does not know it.
CREATE OR REPLACE FUNCTION _gkutm_changing_columns(tbl regclass, cols name[])
    RETURNS TABLE (rel oid, number integer, axis integer, table_depth integer)
    LANGUAGE plpgsql STABLE ROWS 2 SET search_path = pg_catalog, pg_temp
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    topology name := @extschema@._gkutm_topology_of(tbl);
BEGIN
    RETURN QUERY
    SELECT attrelid, attnum::integer, array_position(cols, attname), tree.depth
    FROM @extschema@._gkutm_table_tree(tbl) AS tree,
        LATERAL (SELECT * FROM pg_attribute WHERE attrelid = tree.rel AND attname = ANY (cols) OFFSET 0) AS a;
    IF topology IS NOT NULL THEN
        RETURN QUERY EXECUTE format($query$
            SELECT attrelid, attnum::integer, 1, NULL::integer
            FROM %1$I.layer JOIN %1$I.topology AS t ON t.id = topology_id
            JOIN pg_namespace AS n ON nspname = schema_name
            JOIN pg_class AS c ON (relnamespace, relname) = (n.oid, table_name)
            JOIN pg_attribute ON (attrelid, attname) = (c.oid, feature_column)
            WHERE t.name = %2$L$query$, 'topology', topology);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_changing_columns IS
    'internal: the columns that change with those of a table: in its children, and in the layers of its topology';

-- A walk that takes more steps than there are views goes round a circle of them. Its depth is then -1.
CREATE OR REPLACE FUNCTION _gkutm_follow_dependencies(changes _gkutm_change[], with_whole_rows boolean)
    RETURNS TABLE (n integer, catalog regclass, id oid, depth integer, whole_row boolean, by_position boolean)
    LANGUAGE plpgsql STABLE ROWS 10 SET search_path = pg_catalog, pg_temp
    SET jit = off SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
#variable_conflict use_column
DECLARE
    longest integer := (SELECT count(*) + 10 FROM pg_rewrite);
BEGIN
    RETURN QUERY
    WITH RECURSIVE walk (n, catalog, id, part, depth, is_column, whole_row, by_position) AS (
        SELECT c.ordinality::integer, 'pg_class'::regclass::oid, rel, number, 0, true, false, false
        FROM unnest(changes) WITH ORDINALITY AS c, @extschema@._gkutm_changing_columns(c.tbl, c.columns)
        UNION
        SELECT walk.n, next.catalog, next.id, next.part, walk.depth + 1, next.is_column, next.whole_row,
            next.by_position
        FROM walk, LATERAL (
            -- A view depends on things through its rule. A whole row is recorded as some other part
            -- of its table, so all users of the table are asked whether they take it.
            SELECT CASE WHEN view IS NULL THEN classid ELSE 'pg_class'::regclass END, coalesce(view, objid),
                objsubid, false, usage.whole_row IS TRUE, usage.by_position IS TRUE
            FROM (
                SELECT classid, objid, objsubid, bool_or(walk.part IN (0, refobjsubid)) AS direct,
                    (SELECT ev_class FROM pg_rewrite
                        WHERE classid = 'pg_rewrite'::regclass AND oid = objid AND rulename = '_RETURN') AS view
                FROM pg_depend
                WHERE refclassid = walk.catalog AND refobjid = walk.id
                    AND NOT (classid = 'pg_attrdef'::regclass AND deptype = 'i')
                GROUP BY classid, objid, objsubid) AS users,
                @extschema@._gkutm_row_usage(classid, objid, CASE
                    WHEN with_whole_rows AND walk.depth = 0 AND classid <> 'pg_proc'::regclass
                        THEN walk.id END) AS usage
            WHERE (direct OR usage.whole_row) AND view IS DISTINCT FROM walk.id
            UNION ALL
            -- A generated column changes with its expression.
            SELECT 'pg_class'::regclass, adrelid, adnum, true, false, false
            FROM pg_attrdef JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
            WHERE walk.catalog = 'pg_attrdef'::regclass AND oid = walk.id AND attgenerated <> ''
        ) AS next (catalog, id, part, is_column, whole_row, by_position)
        WHERE walk.depth <= 2 * longest
    )
    SELECT n, catalog::regclass, id, CASE WHEN max(depth) <= longest THEN max(depth) ELSE -1 END, bool_or(whole_row),
        bool_or(by_position)
    FROM walk WHERE NOT is_column GROUP BY n, catalog, id;
END
$$;
COMMENT ON FUNCTION _gkutm_follow_dependencies IS 'internal: follows pg_depend from the columns of some changes';

-- The server has no function that prints a policy.
CREATE OR REPLACE FUNCTION _gkutm_policy_definition(policy oid) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT format('CREATE POLICY %I ON %s AS %s FOR %s TO %s%s%s', polname, polrelid::regclass,
            CASE WHEN polpermissive THEN 'PERMISSIVE' ELSE 'RESTRICTIVE' END,
            CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE'
                WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
            (SELECT string_agg(_gkutm_role_sql(role), ', ') FROM unnest(polroles) AS role),
            ' USING (' || pg_get_expr(polqual, polrelid) || ')',
            ' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')')
        FROM pg_policy WHERE oid = policy);
COMMENT ON FUNCTION _gkutm_policy_definition IS 'internal: the statement that creates a policy';

-- The kind 'part' is for what comes and goes with another object. A 'key' is the index of a primary,
-- unique or exclusion constraint, and stands for both. The settings make a definition name every
-- schema and print numbers in full. The function is VOLATILE so that it sees new SRIDs that were
-- just stored, and so that the planner does not run it for an estimate.
CREATE OR REPLACE FUNCTION _gkutm_describe_dependent(catalog regclass, id oid, OUT d _gkutm_dependent)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 SET DateStyle = ISO
    SET IntervalStyle = postgres SET quote_all_identifiers = off SET jit = off SET enable_seqscan = off AS $$
BEGIN
    d.catalog := catalog;
    d.id := id;
    CASE catalog
    WHEN 'pg_class'::regclass THEN
        SELECT CASE WHEN relkind = 'v' THEN 'view' WHEN relkind = 'm' THEN 'materialized view'
                WHEN relnamespace = 'pg_toast'::regnamespace THEN 'part'
                WHEN c.oid IS NOT NULL THEN 'key' WHEN indrelid IS NOT NULL THEN 'index' END,
            relname, pg_describe_object(c.tableoid, c.oid, 0), coalesce(indrelid, r.oid),
            relispartition AND indrelid IS NOT NULL,
            CASE WHEN relkind IN ('v', 'm') THEN rtrim(pg_get_viewdef(r.oid), ';')
                ELSE coalesce(pg_get_constraintdef(c.oid), pg_get_indexdef(r.oid)) END
        INTO d.kind, d.name, d.title, d.rel, d.inherited, d.definition
        FROM pg_class AS r LEFT JOIN pg_index ON indexrelid = r.oid
        LEFT JOIN pg_constraint AS c ON (conrelid, conindid) = (indrelid, r.oid) AND contype IN ('p', 'u', 'x')
        WHERE r.oid = id;
    WHEN 'pg_constraint'::regclass THEN
        SELECT CASE WHEN contype = 'c' AND @extschema@._gkutm_is_guard(oid, conname) THEN 'guard'
                WHEN contype = 'c' THEN 'check' WHEN contype = 'f' THEN 'foreign key'
                WHEN contype IN ('p', 'u', 'x', 't', 'n') THEN 'part' END,
            conname, conrelid, NOT conislocal, pg_get_constraintdef(oid)
        INTO d.kind, d.name, d.rel, d.inherited, d.definition FROM pg_constraint WHERE oid = id AND conrelid <> 0;
    WHEN 'pg_trigger'::regclass THEN
        SELECT CASE WHEN tgisinternal AND tgconstraint <> 0 THEN 'part' ELSE 'trigger' END,
            tgname, tgrelid, tgparentid <> 0, pg_get_triggerdef(oid)
        INTO d.kind, d.name, d.rel, d.inherited, d.definition FROM pg_trigger WHERE oid = id;
    WHEN 'pg_rewrite'::regclass THEN
        SELECT 'rule', rulename, ev_class, pg_get_ruledef(oid)
        INTO d.kind, d.name, d.rel, d.definition FROM pg_rewrite WHERE oid = id;
    WHEN 'pg_policy'::regclass THEN
        SELECT 'policy', polname, polrelid, @extschema@._gkutm_policy_definition(oid)
        INTO d.kind, d.name, d.rel, d.definition FROM pg_policy WHERE oid = id;
    WHEN 'pg_statistic_ext'::regclass THEN
        SELECT 'statistics', stxname, stxrelid, pg_get_statisticsobjdef(oid)
        INTO d.kind, d.name, d.rel, d.definition FROM pg_statistic_ext WHERE oid = id;
    WHEN 'pg_attrdef'::regclass THEN
        SELECT CASE WHEN relkind = 'v' THEN 'view default' WHEN attgenerated = 's' THEN 'generated column'
                -- The server stores DEFAULT NULL for a type with a modifier. It is the same as no default.
                WHEN attgenerated = '' AND pg_get_expr(adbin, adrelid) ^@ 'NULL::' THEN 'part'
                WHEN attgenerated = '' THEN 'default' END,
            attname, CASE WHEN attgenerated <> '' THEN pg_describe_object(c.tableoid, c.oid, adnum) END,
            adrelid, attgenerated <> '' AND attinhcount > 0, pg_get_expr(adbin, adrelid)
        INTO d.kind, d.name, d.title, d.rel, d.inherited, d.definition
        FROM pg_attrdef AS a JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
        JOIN pg_class AS c ON c.oid = adrelid WHERE a.oid = id;
    WHEN 'pg_type'::regclass THEN -- the row type of a view, and its array type
        SELECT 'part' INTO d.kind FROM pg_depend WHERE (classid, objid, deptype) = (catalog, id, 'i');
    ELSE
        NULL;
    END CASE;
    d.title := coalesce(d.title, pg_describe_object(catalog, id, 0));
    d.inherited := coalesce(d.inherited, false);
END
$$;
COMMENT ON FUNCTION _gkutm_describe_dependent IS 'internal: the kind, the name and the definition of an object';

-- The names of indexes on shadow columns hold this digest, so its rule is fixed.
CREATE OR REPLACE FUNCTION _gkutm_definition_digest(d _gkutm_dependent) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN left(encode(sha256(convert_to(d.name || ' ' || d.definition, getdatabaseencoding())), 'hex'), 16);
COMMENT ON FUNCTION _gkutm_definition_digest IS 'internal: tells one definition from another';

-- Unlike a title, this does not depend on the server's language.
CREATE OR REPLACE FUNCTION _gkutm_identity(catalog regclass, id oid) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT type || ' ' || identity FROM pg_identify_object(catalog, id, 0));
COMMENT ON FUNCTION _gkutm_identity IS 'internal: the key of an object in gkutm_migrations.replaced_srids';

CREATE OR REPLACE FUNCTION _gkutm_can_build_early(d _gkutm_dependent) RETURNS boolean LANGUAGE sql STABLE
    RETURN d.table_depth IS NOT NULL AND NOT d.whole_row AND (d.exam).srids IS NULL AND CASE
        -- Only a plain key can adopt an index.
        WHEN d.kind IN ('index', 'key') THEN
            (SELECT indimmediate AND NOT indisexclusion FROM pg_index WHERE indexrelid = d.id)
        -- The copy of a CHECK begins as NOT VALID, and PostGIS's geometry_columns fails on such a
        -- CHECK of an SRID or of dimensions.
        WHEN d.kind = 'check' THEN NOT d.inherited AND (SELECT convalidated FROM pg_constraint WHERE oid = d.id)
            AND NOT EXISTS (SELECT FROM pg_depend JOIN pg_proc AS f ON (f.tableoid, f.oid) = (refclassid, refobjid)
                WHERE (classid, objid) = (d.catalog, d.id) AND proname IN ('st_srid', 'st_ndims'))
            AND NOT EXISTS (SELECT FROM _gkutm_table_tree(d.rel)
                JOIN pg_constraint ON (conrelid, conname) = (rel, d.name) WHERE conislocal AND coninhcount > 0)
        ELSE false END;
COMMENT ON FUNCTION _gkutm_can_build_early IS 'internal: whether an object can be built on shadow columns';

CREATE OR REPLACE FUNCTION _gkutm_old_srids(changes _gkutm_change[], backward boolean) RETURNS integer[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN backward THEN _gkutm_srids_in_use(changes, true)
        ELSE _gkutm_datum_srids((changes[1]).conversion.params) || _gkutm_srids_in_use(changes, false) END;
COMMENT ON FUNCTION _gkutm_old_srids IS
    'internal: the SRIDs that the columns of some changes leave, with all others of the old datum';

-- The result is -1 for a column that had several SRIDs. Rows that had none get none back. But a definition
-- that names an SRID means the system, unless it is a CHECK, which the rows must pass.
CREATE OR REPLACE FUNCTION _gkutm_new_srid(change _gkutm_change, backward boolean, for_rows boolean) RETURNS integer
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT CASE WHEN NOT backward THEN coalesce(to_srid, 0)
            WHEN from_srids[1] <> ANY (from_srids) THEN -1
            WHEN from_srids[1] <> 0 THEN from_srids[1]
            WHEN NOT for_rows AND from_systems[1] > 0 AND cardinality(from_systems) = 1 THEN from_systems[1]
            ELSE 0 END
        FROM unnest(ARRAY[change.conversion]));
COMMENT ON FUNCTION _gkutm_new_srid IS
    'internal: the SRID that a change gives to its rows, or to the definitions on its columns';

-- Each dependent with the arguments of _gkutm_examine. An angle or a height is converted too, but it is no position.
CREATE OR REPLACE FUNCTION _gkutm_reached_objects(changes _gkutm_change[], backward boolean)
    RETURNS TABLE (catalog regclass, id oid, depth integer, change_numbers integer[], whole_row boolean,
        by_position boolean,
        columns gkutm_column[], new_srids integer[], tables oid[], table_depths integer[])
    LANGUAGE sql STABLE SET jit = off
BEGIN ATOMIC
    WITH changing AS MATERIALIZED (
        SELECT n::integer, c.*, _gkutm_moves_positions(change) AND axis < 3 AS is_position,
            _gkutm_new_srid(change, backward, false) AS srid,
            _gkutm_new_srid(change, backward, (change).kind = 'geometry') AS srid_of_rows
        FROM (SELECT x, row_number() OVER () FROM unnest(changes) AS x) AS numbered (change, n),
            _gkutm_changing_columns((change).tbl, (change).columns) AS c)
    SELECT catalog, id, CASE WHEN min(depth) < 0 THEN -1 ELSE max(depth) END, array_agg(DISTINCT n), bool_or(whole_row),
        bool_or(by_position),
        coalesce(array_agg(_gkutm_column_id(rel, number) ORDER BY n) FILTER (WHERE is_position), '{}'),
        coalesce(array_agg(CASE catalog WHEN 'pg_constraint'::regclass THEN srid_of_rows ELSE srid END ORDER BY n)
            FILTER (WHERE is_position), '{}'),
        array_agg(rel ORDER BY n), array_agg(table_depth ORDER BY n)
    FROM _gkutm_follow_dependencies(changes, true) JOIN changing USING (n)
    GROUP BY catalog, id ORDER BY 3, id;
END;
COMMENT ON FUNCTION _gkutm_reached_objects IS 'internal: the objects that depend on some changes, each once';

-- The objects that an online migration made for itself are left out. So are the default and the foreign
-- keys of a column that is no position: they mean what they meant, and the server carries them over.
CREATE OR REPLACE FUNCTION _gkutm_dependents(changes _gkutm_change[], backward boolean) RETURNS SETOF _gkutm_dependent
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET quote_all_identifiers = off SET jit = off
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    old_srids integer[] := @extschema@._gkutm_old_srids(changes, backward);
    found record;
    d @extschema@._gkutm_dependent;
    first_change @extschema@._gkutm_change;
BEGIN
    FOR found IN SELECT * FROM @extschema@._gkutm_reached_objects(changes, backward) LOOP
        first_change := changes[found.change_numbers[1]];
        d := @extschema@._gkutm_describe_dependent(found.catalog, found.id);
        CONTINUE WHEN d.kind = 'part' OR first_change.online AND d.name ^@ @extschema@._gkutm_prefix(first_change)
            OR d.kind IN ('default', 'foreign key') AND cardinality(found.columns) = 0 AND d.rel = ANY (found.tables);
        d.depth := found.depth;
        d.table_depth := found.table_depths[array_position(found.tables, d.rel)];
        d.change_numbers := found.change_numbers;
        d.whole_row := found.whole_row;
        d.by_position := found.by_position;

        -- A CHECK that only declares the SRID follows the column, whichever SRID it names.
        d.srid_map := ROW(found.columns,
            old_srids || array_remove(ARRAY[CASE d.kind WHEN 'check' THEN @extschema@._gkutm_checked_srid(d.id) END],
                NULL), found.new_srids,
            ARRAY(SELECT jsonb_array_elements(replaced_srids -> @extschema@._gkutm_identity(d.catalog, d.id))::integer
                FROM @extschema@.gkutm_migrations AS m WHERE backward
                    AND m.id = first_change.id))::@extschema@._gkutm_srid_map;
        d.exam := @extschema@._gkutm_examine(d.catalog, d.id, found.columns, (d.srid_map).old_srids, found.new_srids,
            (d.srid_map).earlier_srids, backward);
        IF NOT backward AND (d.exam).unknown_srid IS NOT NULL AND @extschema@._gkutm_identify((d.exam).unknown_srid,
            (@extschema@.gkutm_describe((first_change.conversion).params)).source_datum) = ANY (old_srids)
        THEN
            d.srid_map.old_srids := (d.srid_map).old_srids || (d.exam).unknown_srid;
            d.exam := @extschema@._gkutm_examine(d.catalog, d.id, found.columns, (d.srid_map).old_srids,
                found.new_srids, '{}', false);
        END IF;
        d.srid_map := CASE WHEN (d.exam).srids IS NOT NULL THEN d.srid_map END;

        -- With a generated column the swap rewrites the table, and builds all indexes in any case.
        d.built_early := false;
        IF first_change.online AND NOT backward THEN
            d.built_early := @extschema@._gkutm_can_build_early(d) AND NOT EXISTS (
                SELECT FROM @extschema@._gkutm_follow_dependencies(changes, false) AS r
                JOIN pg_attrdef AS a ON (a.tableoid, a.oid) = (r.catalog, r.id) WHERE adrelid = ANY (found.tables));
        END IF;
        RETURN NEXT d;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_dependents IS 'internal: the objects that depend on the columns of some changes';

CREATE OR REPLACE FUNCTION _gkutm_users_of(tbl regclass, cols name[]) RETURNS SETOF _gkutm_dependent LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    those @extschema@._gkutm_change;
BEGIN
    those.tbl := tbl;
    those.columns := cols;
    RETURN QUERY
    SELECT d.* FROM @extschema@._gkutm_follow_dependencies(ARRAY[those], false) AS found,
        @extschema@._gkutm_describe_dependent(found.catalog, found.id) AS d
    WHERE cols IS NOT NULL AND d.kind IS DISTINCT FROM 'part' ORDER BY found.depth, found.id;
END
$$;
COMMENT ON FUNCTION _gkutm_users_of IS 'internal: the objects on some columns, not examined';
