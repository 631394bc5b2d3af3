-- Finds the objects that depend on the columns of some jobs, and examines their definitions.
--
-- PostgreSQL does not change a column that a view, a rule or a trigger uses, so a migration drops
-- these objects and creates them again. All jobs share one list, in which an object appears once,
-- however many of the tables it reads.

--#since 0.2.0
CREATE TYPE _gkutm_examination AS (
    obstacle text,      -- why the object cannot be carried over
    coordinate float8,  -- a constant coordinate that it compares or combines with converted positions
    other_srid integer, -- an old SRID on values that are not converted
    srids integer[],    -- the SRIDs that it holds now; NULL unless one of them is replaced
    typmod integer);    -- the new type modifier of a generated geometry column

CREATE TYPE _gkutm_dependent AS (
    catalog regclass, id oid,
    kind text,           -- NULL for a kind that a migration does not understand
    name name, title text,
    rel oid,             -- the table or view that it belongs to, or that it is
    inherited boolean,   -- it comes and goes with the same object of a parent table
    definition text,
    depth integer,       -- greater than that of every dependent that it needs
    table_depth integer, -- of rel among the children of a job's table; NULL outside them
    job_numbers integer[], -- the places of the jobs that it depends on, in their list
    whole_row boolean, by_position boolean,
    built_early boolean, -- an online migration builds it on the shadow columns, before the swap
    exam _gkutm_examination);
--#end
COMMENT ON TYPE _gkutm_examination IS 'internal: what a definition holds of the old system';
COMMENT ON TYPE _gkutm_dependent IS 'internal: an object that depends on a converted column, directly or not';

-- `new_srids` has one SRID for each of `columns`. On the way back, `earlier_srids` is the result's
-- `srids` from the way there. With `store`, the new SRIDs are written into the catalog, so that the
-- server prints the definition with them. The object must then be dropped in the same transaction.
CREATE OR REPLACE FUNCTION _gkutm_examine(
    catalog regclass, id oid, columns gkutm_column[], old_srids integer[], new_srids integer[],
    earlier_srids integer[], backward boolean, store boolean) RETURNS _gkutm_examination
    AS 'MODULE_PATHNAME', 'gkutm_examine' LANGUAGE c STRICT COST 1000;
COMMENT ON FUNCTION _gkutm_examine IS 'internal: walks the expression trees of an object';

CREATE OR REPLACE FUNCTION _gkutm_row_usage(
    catalog regclass, id oid, tbl regclass, OUT whole_row boolean, OUT by_position boolean)
    AS 'MODULE_PATHNAME', 'gkutm_row_usage' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION _gkutm_row_usage IS
    'internal: whether an object takes a table''s whole row, or renames its columns';

-- The geometry of a TopoGeometry column comes from its topology, though pg_depend does not know it.
CREATE OR REPLACE FUNCTION _gkutm_changing_columns(job gkutm_migrations)
    RETURNS TABLE (rel oid, number integer, axis integer, table_depth integer)
    LANGUAGE plpgsql STABLE ROWS 2 SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    topology name := @extschema@._gkutm_topology_of(job.tbl);
BEGIN
    RETURN QUERY
    SELECT attrelid, attnum::integer, array_position(job.columns, attname), tree.depth
    FROM @extschema@._gkutm_table_tree(job.tbl) AS tree,
        LATERAL (SELECT * FROM pg_attribute WHERE attrelid = tree.rel AND attname = ANY (job.columns) OFFSET 0) AS a;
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
COMMENT ON FUNCTION _gkutm_changing_columns IS 'internal: the columns whose values a job changes, in all its tables';

CREATE OR REPLACE FUNCTION _gkutm_follow_dependencies(job gkutm_migrations, with_whole_rows boolean)
    RETURNS TABLE (catalog regclass, id oid, depth integer, whole_row boolean, by_position boolean)
    LANGUAGE plpgsql STABLE ROWS 10 SET search_path = pg_catalog, pg_temp
    SET jit = off SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH RECURSIVE walk (catalog, id, part, depth, is_column, whole_row, by_position) AS (
        SELECT 'pg_class'::regclass::oid, rel, number, 0, true, false, false
        FROM @extschema@._gkutm_changing_columns(job)
        UNION
        SELECT next.catalog, next.id, next.part, walk.depth + 1, next.is_column, next.whole_row, next.by_position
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
        WHERE walk.depth <= 200 -- views can form a circle
    )
    SELECT catalog::regclass, id, max(depth), bool_or(whole_row), bool_or(by_position)
    FROM walk WHERE NOT is_column GROUP BY catalog, id;
END
$$;
COMMENT ON FUNCTION _gkutm_follow_dependencies IS 'internal: follows pg_depend from the columns of one job';

CREATE OR REPLACE FUNCTION _gkutm_role_sql(role oid) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE role WHEN 0 THEN 'PUBLIC' ELSE role::regrole::text END;
COMMENT ON FUNCTION _gkutm_role_sql IS 'internal: a role, or PUBLIC, in SQL';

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
        SELECT CASE WHEN contype = 'c' THEN 'check' WHEN contype = 'f' THEN 'foreign key'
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
CREATE OR REPLACE FUNCTION _gkutm_digest(d _gkutm_dependent) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN left(encode(sha256(convert_to(d.name || ' ' || d.definition, getdatabaseencoding())), 'hex'), 16);
COMMENT ON FUNCTION _gkutm_digest IS 'internal: tells one definition from another';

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

CREATE OR REPLACE FUNCTION _gkutm_old_srids(jobs gkutm_migrations[], backward boolean) RETURNS integer[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN backward THEN ARRAY(SELECT DISTINCT to_srid FROM unnest(jobs))
        ELSE _gkutm_datum_srids((jobs[1]).params)
            || ARRAY(SELECT DISTINCT unnest(private_srids) FROM unnest(jobs)) END;
COMMENT ON FUNCTION _gkutm_old_srids IS 'internal: the SRIDs that the columns of some jobs leave';

-- The result is -1 for a column that had several SRIDs.
CREATE OR REPLACE FUNCTION _gkutm_new_srid(job gkutm_migrations, backward boolean) RETURNS integer
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN NOT backward THEN coalesce(job.to_srid, 0)
        WHEN job.from_srids[1] <> ANY (job.from_srids) THEN -1
        WHEN _gkutm_is_geometry(job) OR job.from_srid IS NOT NULL THEN coalesce(job.from_srids[1], 0)
        WHEN job.from_systems[1] > 0 AND cardinality(job.from_systems) = 1 THEN job.from_systems[1]
        ELSE 0 END;
COMMENT ON FUNCTION _gkutm_new_srid IS 'internal: the SRID that a job gives to the definitions on its columns';

-- `store` is as for _gkutm_examine. The objects that an online job made for itself are left out.
CREATE OR REPLACE FUNCTION _gkutm_dependents(jobs gkutm_migrations[], backward boolean, store boolean DEFAULT false)
    RETURNS SETOF _gkutm_dependent
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET quote_all_identifiers = off SET jit = off AS $$
DECLARE
    old_srids integer[] := @extschema@._gkutm_old_srids(jobs, backward);
    found record;
    exam @extschema@._gkutm_examination;
    d @extschema@._gkutm_dependent;
    first_job @extschema@.gkutm_migrations;
    earlier jsonb;
BEGIN
    FOR found IN
        WITH job_columns AS MATERIALIZED (
            SELECT n, @extschema@._gkutm_new_srid(jobs[n], backward) AS new_srid, c.*
            FROM generate_subscripts(jobs, 1) AS n, @extschema@._gkutm_changing_columns(jobs[n]) AS c
        ), reached AS MATERIALIZED (
            SELECT n, r.*
            FROM generate_subscripts(jobs, 1) AS n, @extschema@._gkutm_follow_dependencies(jobs[n], true) AS r
        )
        -- A height is converted too, but it is no position.
        SELECT catalog, id, max(depth) AS depth, array_agg(DISTINCT n) AS jobs,
            bool_or(whole_row) AS whole_row, bool_or(by_position) AS by_position,
            array_agg(@extschema@._gkutm_column_id(rel, number) ORDER BY n) AS columns,
            array_agg(new_srid ORDER BY n) AS new_srids,
            array_agg(rel ORDER BY n) AS tables, array_agg(table_depth ORDER BY n) AS table_depths
        FROM reached JOIN job_columns USING (n) WHERE axis < 3
        GROUP BY catalog, id ORDER BY 3, id
    LOOP
        first_job := jobs[found.jobs[1]];
        earlier := CASE WHEN backward
            THEN first_job.replaced_srids -> @extschema@._gkutm_identity(found.catalog, found.id) END;
        -- A CHECK that only declares the SRID follows the column, whichever SRID it names.
        exam := @extschema@._gkutm_examine(found.catalog, found.id, found.columns,
            old_srids || array_remove(ARRAY[CASE WHEN found.catalog = 'pg_constraint'::regclass
                THEN @extschema@._gkutm_checked_srid(found.id) END], NULL),
            found.new_srids, ARRAY(SELECT jsonb_array_elements(earlier)::integer), backward, store);

        d := @extschema@._gkutm_describe_dependent(found.catalog, found.id);
        CONTINUE WHEN d.kind = 'part' OR first_job.online AND d.name ^@ @extschema@._gkutm_prefix(first_job);
        d.depth := found.depth;
        d.table_depth := found.table_depths[array_position(found.tables, d.rel)];
        d.job_numbers := found.jobs;
        d.whole_row := found.whole_row;
        d.by_position := found.by_position;
        d.exam := exam;
        d.built_early := false;
        -- With a generated column the swap rewrites the table, and builds all indexes in any case.
        IF first_job.online AND NOT backward THEN
            d.built_early := @extschema@._gkutm_can_build_early(d) AND NOT EXISTS (
                SELECT FROM @extschema@._gkutm_follow_dependencies(first_job, false) AS r
                JOIN pg_attrdef AS a ON (a.tableoid, a.oid) = (r.catalog, r.id)
                WHERE adrelid = ANY (found.tables));
        END IF;
        RETURN NEXT d;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_dependents IS 'internal: the objects that depend on the columns of some jobs';

CREATE OR REPLACE FUNCTION _gkutm_users_of(job gkutm_migrations, cols name[]) RETURNS SETOF _gkutm_dependent
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    job.columns := cols;
    RETURN QUERY
    SELECT d.* FROM @extschema@._gkutm_follow_dependencies(job, false) AS found,
        @extschema@._gkutm_describe_dependent(found.catalog, found.id) AS d
    WHERE cols IS NOT NULL AND d.kind IS DISTINCT FROM 'part' ORDER BY found.depth, found.id;
END
$$;
COMMENT ON FUNCTION _gkutm_users_of IS 'internal: the objects on other columns of a job''s table, not examined';
