-- What keeps a migration or a revert from going ahead: a table that cannot change, or an object that
-- cannot be created again as it was. Each finding says why, in one sentence.

CREATE OR REPLACE FUNCTION _gkutm_foreign_grantor(acl aclitem[]) RETURNS regrole LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT min(grantor) FROM aclexplode(acl) WHERE NOT _gkutm_may_become(session_user, grantor));
COMMENT ON FUNCTION _gkutm_foreign_grantor IS 'internal: a grantor in whose name the caller cannot grant';

CREATE OR REPLACE FUNCTION _gkutm_missing_right(d _gkutm_dependent) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    is_view boolean := d.kind IN ('view', 'materialized view');
    owner regrole;
    schema regnamespace;
    grantor regrole;
BEGIN
    IF d.kind = 'statistics' THEN
        SELECT stxowner, stxnamespace INTO owner, schema FROM pg_statistic_ext WHERE oid = d.id;
    ELSE
        SELECT relowner, relnamespace INTO owner, schema FROM pg_class WHERE oid = d.rel;
    END IF;
    IF is_view THEN
        SELECT min(@extschema@._gkutm_foreign_grantor(acl)) INTO grantor
        FROM (SELECT relacl FROM pg_class WHERE oid = d.id
            UNION ALL SELECT attacl FROM pg_attribute WHERE attrelid = d.id) AS acls (acl)
        WHERE acl IS NOT NULL;
    END IF;
    RETURN CASE
        WHEN pg_is_other_temp_schema(schema) THEN 'It is a temporary object of another session.'
        WHEN NOT pg_has_role(owner, 'USAGE') THEN format('It belongs to role %s.', owner)
        WHEN (is_view OR d.kind = 'statistics') AND NOT @extschema@._gkutm_may_become(current_user, owner)
            THEN format('It belongs to role %s, and you may not SET ROLE to that role.', owner)
        WHEN grantor IS NOT NULL THEN format('It has privileges that role %s granted.', grantor)
        WHEN NOT is_view AND d.kind NOT IN ('index', 'key', 'statistics') OR schema = pg_my_temp_schema() THEN NULL
        WHEN NOT has_schema_privilege(schema, 'CREATE') THEN format('It needs CREATE on schema %s.', schema)
        WHEN is_view AND NOT has_schema_privilege(owner, schema, 'CREATE') AND NOT @extschema@._gkutm_is_superuser()
            THEN format('Its owner %s needs CREATE on schema %s.', owner, schema) END;
END
$$;
COMMENT ON FUNCTION _gkutm_missing_right IS 'internal: why the caller cannot create an object again; NULL if it can';

-- `job` is the first of the jobs that the object depends on.
CREATE OR REPLACE FUNCTION _gkutm_obstacle(job gkutm_migrations, d _gkutm_dependent, backward boolean)
    RETURNS text LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET quote_all_identifiers = off SET extra_float_digits = 3 SET jit = off AS $$
BEGIN
    -- One statement computes a generated column for a table and all its children.
    IF d.kind = 'generated column' AND EXISTS (
        SELECT FROM pg_inherits JOIN pg_attribute ON (attrelid, attname) = (inhparent, d.name)
        LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
        WHERE inhrelid = d.rel AND pg_get_expr(adbin, adrelid) IS DISTINCT FROM d.definition)
    THEN
        RETURN 'Its expression differs from that of the parent table.';
    ELSIF d.inherited THEN
        RETURN NULL;
    END IF;
    RETURN coalesce(
        CASE
            WHEN d.kind = 'foreign key' THEN 'A foreign key on coordinates would no longer match.'
            WHEN d.kind = 'default' THEN 'A default would stay in the old system.'
            WHEN d.catalog = 'pg_publication_rel'::regclass THEN 'Its column list or row filter names the column.'
            WHEN d.depth >= 200 THEN 'It depends on a circle of views.'
            WHEN d.kind IS NULL THEN 'An object of this kind cannot be carried over.'
            WHEN EXISTS (SELECT FROM pg_depend WHERE (classid, objid) = (d.catalog, d.id) AND deptype IN ('e', 'x'))
                THEN 'It belongs to an extension.'
            WHEN EXISTS (SELECT FROM pg_seclabel WHERE (classoid, objoid) = (d.catalog, d.id))
                THEN 'It has a security label.'
            WHEN d.kind IN ('index', 'key') AND EXISTS (SELECT FROM pg_index JOIN pg_class ON oid = indexrelid
                    WHERE oid = d.id AND relkind = 'i' AND NOT indisvalid)
                THEN 'It is invalid.'
            WHEN job.online AND d.by_position THEN 'It renames the table''s columns by position, and the column moves.'
        END,
        'It has the property ' || @extschema@._gkutm_unknown_object_property(d)
            || ', which this version of gkutm does not know.',
        @extschema@._gkutm_missing_right(d),
        CASE
            -- What was there before the migration suits the old system.
            WHEN backward AND @extschema@._gkutm_digest(d) = ANY (job.carried) THEN NULL
            WHEN (d.exam).obstacle IS NOT NULL THEN (d.exam).obstacle
            -- Rows are a better test of a CHECK, because a range of northings often suits both systems.
            WHEN d.kind = 'check' AND (backward OR job.row_count > 0) THEN NULL
            ELSE 'It holds the old coordinate ' || (d.exam).coordinate || '.'
        END);
END
$$;
COMMENT ON FUNCTION _gkutm_obstacle IS 'internal: why an object cannot be carried over; NULL if it can';

CREATE OR REPLACE FUNCTION _gkutm_dependent_refusals(
    jobs gkutm_migrations[], dependents _gkutm_dependent[], backward boolean) RETURNS _gkutm_plan_line[]
    LANGUAGE sql STABLE SET jit = off
    RETURN ARRAY(
        SELECT _gkutm_job_line(jobs[d.job_numbers[1]], 'dependent', d.title, 'refuse',
            -- The system that a revert leaves is the new one.
            CASE WHEN backward THEN replace(reason, ' the old ', ' the new ') ELSE reason END)
        FROM unnest(dependents) AS d, _gkutm_obstacle(jobs[d.job_numbers[1]], d, backward) AS reason
        WHERE reason IS NOT NULL);
COMMENT ON FUNCTION _gkutm_dependent_refusals IS 'internal: the dependents that cannot be carried over';

-- These are found before any row is read.
CREATE OR REPLACE FUNCTION _gkutm_unreadable(tbl regclass) RETURNS TABLE (rel regclass, reason text)
    LANGUAGE plpgsql STABLE ROWS 1 SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM (
        SELECT tree.rel, CASE
            WHEN kind = 'f' THEN 'It is a foreign table. Convert its rows on their own server.'
            WHEN row_security_active(tree.rel) THEN 'Row security could hide some of its rows from you.'
            WHEN depth = 0 AND NOT (has_table_privilege(tbl, 'SELECT')
                AND (SELECT has_schema_privilege(relnamespace, 'USAGE') FROM pg_class WHERE oid = tbl))
                THEN 'You may not read it.' END AS why
        FROM @extschema@._gkutm_table_tree(tbl) AS tree) AS found
    WHERE why IS NOT NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_unreadable IS 'internal: why the caller cannot try all rows of a table';

-- The schema for side tables is created when it is first needed. It is not part of the extension, so
-- that pg_dump writes it and its tables.
CREATE OR REPLACE FUNCTION _gkutm_side_table_obstacle(tbl regclass) RETURNS text LANGUAGE sql STABLE
    RETURN (SELECT CASE
            WHEN n.oid IS NULL AND NOT has_database_privilege(current_database(), 'CREATE')
                THEN 'The originals need the schema gkutm_originals, and you may not create schemas in this database.'
            WHEN NOT has_schema_privilege(n.oid, 'CREATE') OR NOT has_schema_privilege(n.oid, 'USAGE')
                THEN 'The originals need USAGE and CREATE on schema gkutm_originals.'
            WHEN NOT pg_has_role(relowner, 'USAGE') THEN NULL -- the table itself is refused
            WHEN NOT _gkutm_may_become(current_user, relowner)
                THEN format('The originals must belong to role %s, and you may not SET ROLE to that role.',
                    relowner::regrole)
            WHEN NOT has_schema_privilege(relowner, n.oid, 'CREATE') AND NOT pg_has_role(nspowner, 'USAGE')
                THEN format('The originals must belong to role %s, which needs CREATE on schema gkutm_originals.',
                    relowner::regrole) END
        FROM pg_class LEFT JOIN pg_namespace AS n ON nspname = 'gkutm_originals' WHERE pg_class.oid = tbl);
COMMENT ON FUNCTION _gkutm_side_table_obstacle IS 'internal: why the caller cannot make a side table; NULL if it can';

CREATE OR REPLACE FUNCTION _gkutm_table_refusals(job gkutm_migrations, backward boolean) RETURNS _gkutm_plan_line[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET jit = off SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    tree oid[] := ARRAY(SELECT rel FROM @extschema@._gkutm_table_tree(job.tbl));
    topology name := @extschema@._gkutm_topology_of(job.tbl);
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_job_line(job, 'table', c.oid::regclass::text, 'refuse', reason)
        FROM pg_class AS c, LATERAL (
            SELECT format('It belongs to role %s.', relowner::regrole) WHERE NOT pg_has_role(relowner, 'USAGE')
            UNION ALL SELECT format('Its columns are those of type %s.', reloftype::regtype) WHERE reloftype <> 0
            UNION ALL SELECT format('It is part of topology %I, which must change as a whole. Use gkutm_migrate_database.',
                    topology)
                WHERE topology IS NOT NULL AND NOT job.whole_database AND NOT backward
            UNION ALL SELECT format('It is part of topology %I, and you may not update topology.topology.', topology)
                WHERE CASE WHEN topology IS NOT NULL AND job.whole_database
                    THEN NOT has_column_privilege(to_regclass('topology.topology'), 'srid', 'UPDATE') END
            UNION ALL SELECT why FROM @extschema@._gkutm_side_table_obstacle(CASE
                    WHEN c.oid = job.tbl AND job.originals_table IS NOT NULL AND NOT backward THEN c.oid END) AS why
                WHERE why IS NOT NULL
            UNION ALL SELECT format('It inherits column %I from %s. Migrate that table.', attname, inhparent::regclass)
                FROM pg_inherits JOIN pg_attribute ON attrelid = inhparent AND attname = ANY (job.columns)
                WHERE inhrelid = c.oid AND inhparent <> ALL (tree)
            UNION ALL SELECT why FROM pg_attribute, LATERAL (SELECT CASE
                    WHEN attgenerated <> ''
                        THEN format('Column %I is generated. Migrate the columns that it is computed from.', attname)
                    WHEN EXISTS (SELECT FROM pg_depend
                            WHERE (classid, objid, objsubid, deptype) = (c.tableoid, attrelid, attnum, 'i'))
                        THEN format('Column %I is part of its partition key.', attname)
                    -- Online, the column is replaced by its shadow, which must be given all that it has.
                    WHEN NOT job.online THEN NULL
                    WHEN @extschema@._gkutm_foreign_grantor(attacl) <> relowner
                        THEN format('Column %I has privileges that role %s granted.', attname,
                            @extschema@._gkutm_foreign_grantor(attacl))
                    WHEN EXISTS (SELECT FROM pg_seclabel
                            WHERE (classoid, objoid, objsubid) = (c.tableoid, attrelid, attnum))
                        THEN format('Column %I has a security label.', attname)
                    ELSE 'Column ' || quote_ident(attname) || ' has the property '
                        || @extschema@._gkutm_unknown_column_property(attrelid, ARRAY[attname])
                        || ', which this version of gkutm does not know.' END) AS w (why)
                WHERE attrelid = c.oid AND attname = ANY (job.columns) AND why IS NOT NULL
            -- A materialized view that stores them is a dependent, and is dropped in time.
            UNION ALL SELECT format('Its rows are stored in %s.', pg_describe_object(classid, objid, objsubid))
                FROM pg_depend
                WHERE refclassid = 'pg_type'::regclass AND objsubid > 0
                    AND refobjid = ANY (ARRAY[c.reltype, (SELECT typarray FROM pg_type WHERE oid = c.reltype)])
                    AND (SELECT relkind IN ('r', 'p') FROM pg_class WHERE oid = objid)
        ) AS refusal (reason)
        WHERE c.oid = ANY (tree) ORDER BY c.oid);
END
$$;
COMMENT ON FUNCTION _gkutm_table_refusals IS 'internal: what keeps the tables of a job from changing';

-- An online migration updates every row, and a publication needs a way to identify an updated row.
CREATE OR REPLACE FUNCTION _gkutm_publications(tables oid[]) RETURNS TABLE (rel oid, publication name,
    blocks_updates boolean)
    LANGUAGE sql STABLE ROWS 1
BEGIN ATOMIC
    SELECT c.oid, pubname, pubupdate AND c.relkind = 'r' AND c.relreplident <> 'f' AND NOT EXISTS (
        SELECT FROM pg_index WHERE indrelid = c.oid AND indimmediate
            AND CASE c.relreplident WHEN 'd' THEN indisprimary WHEN 'i' THEN indisreplident END)
    FROM pg_publication_tables JOIN pg_publication USING (pubname)
    JOIN pg_namespace AS n ON nspname = schemaname
    JOIN pg_class AS listed ON (relnamespace, relname) = (n.oid, tablename),
    LATERAL (SELECT listed.oid UNION SELECT relid FROM pg_partition_tree(listed.oid)) AS part (id)
    JOIN pg_class AS c ON c.oid = part.id
    WHERE c.oid = ANY (tables);
END;
COMMENT ON FUNCTION _gkutm_publications IS 'internal: the publications that hold any of some tables';

CREATE OR REPLACE FUNCTION _gkutm_count_under_path(query text, path text, OUT count bigint)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM pg_catalog.set_config('search_path', path, true);
    EXECUTE query INTO count;
END
$$;
COMMENT ON FUNCTION _gkutm_count_under_path IS 'internal: runs a query for a number under a search path';

-- Counts the rows that break a CHECK, or a NOT NULL constraint of PostgreSQL 18, after some jobs
-- have converted them. With no jobs, it counts the rows that break it now.
CREATE OR REPLACE FUNCTION _gkutm_count_violations(constraint_id oid, jobs gkutm_migrations[], path text)
    RETURNS bigint LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
BEGIN
    RETURN @extschema@._gkutm_count_under_path(
        format('SELECT count(*) FROM (SELECT %s FROM %s%s) AS %I WHERE NOT (%s)',
            string_agg(concat((
                SELECT @extschema@._gkutm_forward_sql(job, array_position(job.columns, attname), job.columns) || ' AS '
                FROM unnest(jobs) AS job WHERE attname = ANY (job.columns) LIMIT 1),
                quote_ident(attname)), ', ' ORDER BY attnum),
            CASE WHEN connoinherit THEN 'ONLY ' END, conrelid::regclass, relname,
            coalesce(pg_get_expr(conbin, conrelid), format('num_nulls(%I) = 0', min(attname::text)))), path)
    FROM pg_constraint AS c JOIN pg_class AS t ON t.oid = conrelid
    JOIN pg_attribute ON attrelid = conrelid AND NOT attisdropped
        AND (attnum = ANY (conkey) OR 0 = ANY (conkey) AND attnum > 0)
    WHERE c.oid = constraint_id
        AND to_jsonb(c) -> 'conenforced' IS DISTINCT FROM 'false' -- a column of PostgreSQL 18
    GROUP BY connoinherit, conrelid, relname, pg_get_expr(conbin, conrelid);
END
$$;
COMMENT ON FUNCTION _gkutm_count_violations IS 'internal: how many rows break a constraint';

CREATE OR REPLACE FUNCTION _gkutm_failing_check(constraint_id oid, jobs gkutm_migrations[], path text) RETURNS text
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    failures bigint;
BEGIN
    failures := @extschema@._gkutm_count_violations(constraint_id, jobs, path);
    -- Rows that already break a NOT VALID constraint survive a rewrite.
    IF failures > 0 AND NOT (SELECT convalidated FROM pg_constraint WHERE oid = constraint_id) THEN
        failures := failures - @extschema@._gkutm_count_violations(constraint_id, NULL, path);
    END IF;
    RETURN CASE WHEN failures > 0 THEN format('It fails on %s of the converted rows.', failures) END;
EXCEPTION WHEN data_exception OR internal_error OR plpgsql_error THEN
    RETURN format('It fails on converted rows: %s.', SQLERRM);
END
$$;
COMMENT ON FUNCTION _gkutm_failing_check IS 'internal: tries a CHECK on the rows as they will be';

-- A CHECK whose SRID is replaced cannot be tried as it is. The migration itself validates it.
CREATE OR REPLACE FUNCTION _gkutm_check_refusals(jobs gkutm_migrations[], checks _gkutm_dependent[], path text)
    RETURNS _gkutm_plan_line[] LANGUAGE sql SET jit = off
    RETURN ARRAY(
        WITH tried AS MATERIALIZED (
            SELECT d.id, d.title, d.job_numbers AS places FROM unnest(checks) AS d
            WHERE d.kind = 'check' AND NOT d.inherited AND d.table_depth IS NOT NULL AND (d.exam).srids IS NULL)
        SELECT _gkutm_job_line(jobs[places[1]], 'dependent', title, 'refuse', reason)
        FROM tried, _gkutm_failing_check(id, ARRAY(SELECT jobs[n] FROM unnest(places) AS n), path) AS reason
        WHERE reason IS NOT NULL);
COMMENT ON FUNCTION _gkutm_check_refusals IS 'internal: the CHECK constraints that converted rows would break';

CREATE OR REPLACE FUNCTION _gkutm_batch_refusals(job gkutm_migrations, path text) RETURNS _gkutm_plan_line[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    tree oid[] := ARRAY(SELECT rel FROM @extschema@._gkutm_table_tree(job.tbl));
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_job_line(job, 'table', rel::regclass::text, 'refuse', format(
            'Publication %I publishes its updates, but it has no replica identity. '
            'Give it a primary key, or REPLICA IDENTITY FULL.', publication))
        FROM @extschema@._gkutm_publications(tree) WHERE blocks_updates ORDER BY rel, publication)
    || ARRAY(
        -- A row whose own geometry is NULL is never updated.
        WITH not_valid AS MATERIALIZED (
            SELECT oid, pg_describe_object(tableoid, oid, 0) AS title FROM pg_constraint
            WHERE conrelid = ANY (tree) AND conislocal AND NOT convalidated
                AND (contype = 'c' AND conname !~ '^gkutm_[0-9a-f]{8}' OR contype = 'n' AND NOT EXISTS (
                    SELECT FROM pg_attribute
                    WHERE (attrelid, attnum) = (conrelid, conkey[1]) AND attname = ANY (job.columns[:2]))))
        SELECT @extschema@._gkutm_job_line(job, 'dependent', title, 'refuse',
            format('It is NOT VALID, and the rows that break it (%s) cannot be updated in batches.', failures))
        FROM not_valid, @extschema@._gkutm_count_violations(oid, NULL, path) AS failures
        WHERE failures > 0 ORDER BY oid);
END
$$;
COMMENT ON FUNCTION _gkutm_batch_refusals IS 'internal: what would make the batches of an online job fail';

CREATE OR REPLACE FUNCTION _gkutm_blocking_objects(job gkutm_migrations, cols name[]) RETURNS _gkutm_plan_line[]
    LANGUAGE sql
    RETURN ARRAY(
        SELECT _gkutm_job_line(job, 'dependent', d.title, 'refuse',
            format('It uses %s, which will be gone.', _gkutm_quoted(cols)))
        FROM _gkutm_users_of(job, cols) AS d
        WHERE NOT d.inherited AND starts_with(d.name, _gkutm_prefix(job)) IS NOT TRUE);
COMMENT ON FUNCTION _gkutm_blocking_objects IS 'internal: refuses what users built on kept columns or shadow columns';
