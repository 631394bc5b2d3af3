-- The statements that drop the dependent objects, and those that create them again with their
-- owners, privileges, comments and settings.

CREATE OR REPLACE FUNCTION _gkutm_shadow_object_name(job gkutm_migrations, d _gkutm_dependent) RETURNS name
    LANGUAGE sql STABLE PARALLEL SAFE RETURN _gkutm_prefix(job) || '_' || _gkutm_digest(d);
COMMENT ON FUNCTION _gkutm_shadow_object_name IS
    'internal: names the copy of an index or a CHECK on the shadow columns';

CREATE OR REPLACE FUNCTION _gkutm_shadow_index(job gkutm_migrations, d _gkutm_dependent, valid boolean) RETURNS regclass
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT oid FROM pg_index JOIN pg_class ON oid = indexrelid
        WHERE (indrelid, relname, indisvalid) = (d.rel, _gkutm_shadow_object_name(job, d), valid));
COMMENT ON FUNCTION _gkutm_shadow_index IS 'internal: the copy of an index on the shadow, if it is there';

CREATE OR REPLACE FUNCTION _gkutm_index_sql(job gkutm_migrations, d _gkutm_dependent)
    RETURNS SETOF _gkutm_step LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT step.*
    FROM pg_index JOIN pg_class AS i ON i.oid = indexrelid JOIN pg_class AS t ON t.oid = indrelid
    LEFT JOIN pg_tablespace AS space ON space.oid = i.reltablespace
    LEFT JOIN pg_constraint AS c ON (conrelid, conindid) = (t.oid, i.oid) AND contype IN ('p', 'u', 'x'),
    LATERAL (SELECT CASE WHEN d.built_early THEN _gkutm_shadow_index(job, d, true) END) AS on_shadow (ready),
    format('ALTER TABLE ONLY %s ', d.rel::regclass) AS alter_table,
    format('ALTER INDEX %s ', d.id::regclass) AS alter_index,
    LATERAL (
        SELECT CASE t.relkind WHEN 'm' THEN 'attached objects' ELSE 'indexes' END::_gkutm_phase, CASE
            WHEN ready IS NULL THEN format(
                'SET LOCAL default_tablespace = %L; %s; SET LOCAL default_tablespace = %L', coalesce(spcname, ''),
                CASE WHEN c.oid IS NOT NULL THEN alter_table || format('ADD CONSTRAINT %I ', d.name)
                    ELSE '' END
                    || d.definition, '')
            ELSE concat(format('ALTER INDEX %s RENAME TO %I; ', ready, d.name),
                alter_table || format('ADD CONSTRAINT %I ', d.name)
                    || CASE contype WHEN 'p' THEN 'PRIMARY KEY' WHEN 'u' THEN 'UNIQUE' END
                    || format(' USING INDEX %I', d.name)) END
        UNION ALL SELECT 'attach indexes',
            format('ALTER INDEX %s ATTACH PARTITION %s', inhparent::regclass, d.id::regclass)
            FROM pg_inherits WHERE inhrelid = d.id
        UNION ALL SELECT 'settings', alter_index || 'SET (' || _gkutm_options_sql(i.reloptions) || ')'
            WHERE contype IN ('p', 'u') AND i.relkind = 'i'
        UNION ALL SELECT 'settings', alter_index || format('ALTER %s SET STATISTICS %s', attnum, attstattarget)
            FROM pg_attribute WHERE attrelid = d.id AND attstattarget >= 0
        UNION ALL SELECT 'settings', alter_table || format('CLUSTER ON %I', d.name) WHERE indisclustered
        UNION ALL SELECT 'settings', alter_table || format('REPLICA IDENTITY USING INDEX %I', d.name)
            WHERE indisreplident
        UNION ALL SELECT 'settings', format('COMMENT ON CONSTRAINT %I ON %s IS ', d.name, d.rel::regclass)
            || quote_literal(obj_description(c.oid, 'pg_constraint'))
    ) AS step
    WHERE i.oid = d.id;
END;
COMMENT ON FUNCTION _gkutm_index_sql IS
    'internal: creates an index or a key again, or adopts its copy on the shadow columns';

CREATE OR REPLACE FUNCTION _gkutm_view_sql(d _gkutm_dependent)
    RETURNS SETOF _gkutm_step LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT step.*
    FROM pg_class AS v
    LEFT JOIN pg_am AS method ON method.oid = v.relam
    LEFT JOIN pg_tablespace AS space ON space.oid = v.reltablespace
    LEFT JOIN pg_class AS toast ON toast.oid = v.reltoastrelid,
    _gkutm_default_grantees_sql(v.relnamespace) AS grantees,
    LATERAL (
        SELECT 'views'::_gkutm_phase, concat_ws(' ', 'CREATE', d.kind, d.id::regclass, 'USING ' || quote_ident(amname),
            'WITH (' || nullif(concat_ws(', ', _gkutm_options_sql(v.reloptions),
                _gkutm_options_sql(toast.reloptions, 'toast.')), '') || ')',
            'TABLESPACE ' || quote_ident(spcname), 'AS', d.definition,
            CASE v.relkind WHEN 'm' THEN 'WITH NO DATA' END,
            format('; ALTER TABLE %s OWNER TO %s', d.id::regclass, v.relowner::regrole))
        UNION ALL SELECT 'privileges', array_to_string(
            format('REVOKE ALL ON %s FROM %s%s', d.id::regclass, v.relowner::regrole, ', ' || grantees)
            || _gkutm_grants_sql(d.id, NULL, coalesce(v.relacl, acldefault('r', v.relowner))), '; ')
            WHERE v.relacl IS NOT NULL OR grantees IS NOT NULL
        UNION ALL SELECT 'view columns', array_to_string(_gkutm_column_sql(d.id, attname), '; ')
            FROM pg_attribute WHERE attrelid = d.id AND attnum > 0
                AND (v.relkind = 'm' OR attacl IS NOT NULL OR col_description(attrelid, attnum) IS NOT NULL)
    ) AS step
    WHERE v.oid = d.id;
END;
COMMENT ON FUNCTION _gkutm_view_sql IS 'internal: makes a view or an empty materialized view anew';

CREATE OR REPLACE FUNCTION _gkutm_firing_sql(state "char") RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE state WHEN 'D' THEN 'DISABLE' WHEN 'A' THEN 'ENABLE ALWAYS' WHEN 'R' THEN 'ENABLE REPLICA'
        ELSE 'ENABLE' END;
COMMENT ON FUNCTION _gkutm_firing_sql IS 'internal: when a trigger or a rule fires, in SQL';

CREATE OR REPLACE FUNCTION _gkutm_object_sql(d _gkutm_dependent) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE
        WHEN d.kind = 'check' THEN format('CONSTRAINT %I ON %s', d.name, d.rel::regclass)
        WHEN d.kind IN ('trigger', 'rule', 'policy')
            THEN format('%s %I ON %s', d.kind, d.name, d.rel::regclass)
        ELSE replace(d.kind, 'key', 'index') || ' ' || (pg_identify_object(d.catalog, d.id, 0)).identity END;
COMMENT ON FUNCTION _gkutm_object_sql IS 'internal: an object as DROP and COMMENT name it';

CREATE OR REPLACE FUNCTION _gkutm_set_generation(tbl regclass, col name, expression text) RETURNS void
    AS 'MODULE_PATHNAME', 'gkutm_set_generation' LANGUAGE c;
COMMENT ON FUNCTION _gkutm_set_generation IS 'internal: makes a plain column a generated one, or the reverse for NULL';

-- The column stays in its place. It is a plain one while its sources change, and a second rewrite of
-- the table computes its values.
CREATE OR REPLACE FUNCTION _gkutm_generated_column_sql(d _gkutm_dependent) RETURNS SETOF _gkutm_step
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN QUERY
    SELECT 'prepare columns'::@extschema@._gkutm_phase,
        format('SELECT %s(%L, %L, NULL)', '@extschema@._gkutm_set_generation', d.rel::regclass, d.name)
    UNION ALL
    SELECT 'compute generated', array_to_string(format('ALTER TABLE %s %s', d.rel::regclass,
            @extschema@._gkutm_retype_sql(d.rel, d.name, format_type(atttypid, coalesce((d.exam).typmod, atttypmod))
                || coalesce(' COLLATE ' || nullif(attcollation, 0)::regcollation, ''), d.definition, d.name))
        || @extschema@._gkutm_child_storage_sql(d.rel, ARRAY[d.name]), '; ')
    FROM pg_attribute WHERE (attrelid, attname) = (d.rel, d.name) AND NOT d.inherited
    UNION ALL
    SELECT 'restore generated',
        format('SELECT %s(%L, %L, %L)', '@extschema@._gkutm_set_generation', d.rel::regclass, d.name, d.definition);
END
$$;
COMMENT ON FUNCTION _gkutm_generated_column_sql IS 'internal: carries a generated column over';

-- `job` matters only online, where it has built some of the objects already.
CREATE OR REPLACE FUNCTION _gkutm_create_steps(job gkutm_migrations, dependents _gkutm_dependent[])
    RETURNS _gkutm_step[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off
    SET enable_seqscan = off AS $$
BEGIN
    RETURN ARRAY(
        SELECT (step.phase, step.statement)::@extschema@._gkutm_step
        FROM unnest(dependents) AS d,
        format('ALTER TABLE %s ', d.rel::regclass) AS alter_table,
        format('ALTER TABLE ONLY %s ', d.rel::regclass) AS alter_only,
        LATERAL (
            SELECT * FROM @extschema@._gkutm_index_sql(job, d) WHERE d.kind IN ('index', 'key')
            UNION ALL SELECT * FROM @extschema@._gkutm_view_sql(d) WHERE d.kind IN ('view', 'materialized view')
            UNION ALL SELECT * FROM @extschema@._gkutm_generated_column_sql(d) WHERE d.kind = 'generated column'
            UNION ALL SELECT 'checks', alter_table || coalesce(
                    (SELECT format('RENAME CONSTRAINT %I TO %I', conname, d.name) FROM pg_constraint
                        WHERE d.built_early AND convalidated
                            AND (conrelid, conname) = (d.rel, @extschema@._gkutm_shadow_object_name(job, d))),
                    format('ADD CONSTRAINT %I %s', d.name, d.definition))
                WHERE d.kind = 'check' AND NOT d.inherited
            UNION ALL SELECT 'attached objects', d.definition
                WHERE d.kind IN ('trigger', 'rule', 'policy', 'statistics') AND NOT d.inherited
            UNION ALL SELECT 'attached objects', alter_table || format('ALTER %I SET DEFAULT %s', d.name, d.definition)
                WHERE d.kind = 'view default'
            UNION ALL SELECT 'settings', alter_only
                || format('%s TRIGGER %I', @extschema@._gkutm_firing_sql(tgenabled), d.name)
                FROM pg_trigger WHERE d.kind = 'trigger' AND oid = d.id AND (tgenabled <> 'O' OR d.inherited)
            UNION ALL SELECT 'settings', alter_only
                || format('%s RULE %I', @extschema@._gkutm_firing_sql(ev_enabled), d.name)
                FROM pg_rewrite WHERE d.kind = 'rule' AND oid = d.id AND ev_enabled <> 'O'
            UNION ALL SELECT 'settings', format('ALTER %1$s SET STATISTICS %2$s; ALTER %1$s OWNER TO %3$s',
                    @extschema@._gkutm_object_sql(d), coalesce(stxstattarget, -1), stxowner::regrole)
                FROM pg_statistic_ext WHERE d.kind = 'statistics' AND oid = d.id
            UNION ALL SELECT 'settings', format('COMMENT ON %s IS %L', @extschema@._gkutm_object_sql(d), description)
                FROM pg_description WHERE (classoid, objoid, objsubid) = (d.catalog, d.id, 0)
        ) AS step
        WHERE step.statement <> ''
        -- A child's own CHECK comes before its parent's of the same name, which then merges with it.
        ORDER BY step.phase, CASE d.kind WHEN 'check' THEN -d.table_depth ELSE d.table_depth END, d.depth, d.id);
END
$$;
COMMENT ON FUNCTION _gkutm_create_steps IS 'internal: creates all dependents again, each after those that it needs';

CREATE OR REPLACE FUNCTION _gkutm_drop_steps(dependents _gkutm_dependent[]) RETURNS _gkutm_step[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN _gkutm_steps('drop dependents', ARRAY(
        SELECT CASE WHEN d.kind IN ('check', 'key')
            THEN format('ALTER TABLE %s DROP CONSTRAINT %I', d.rel::regclass, d.name)
            ELSE 'DROP ' || _gkutm_object_sql(d) END
        FROM unnest(dependents) AS d
        WHERE NOT d.inherited AND d.kind NOT IN ('view default', 'generated column')
        ORDER BY d.kind IN ('check', 'key'), d.kind IN ('view', 'materialized view'), d.table_depth, d.depth DESC));
COMMENT ON FUNCTION _gkutm_drop_steps IS 'internal: drops all dependents, the outermost first';

-- A query locks a view before its tables. Doing the same avoids a deadlock. LOCK would also take
-- every other table of the view, but giving the view to its own owner takes just the view. What the
-- caller does not own is refused later.
CREATE OR REPLACE FUNCTION _gkutm_lock_sql(jobs gkutm_migrations[]) RETURNS text[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET jit = off
    RETURN ARRAY(
        SELECT format('ALTER TABLE IF EXISTS %s OWNER TO %s', v.oid::regclass, relowner::regrole)
        FROM unnest(jobs) AS job, _gkutm_follow_dependencies(job, true) AS found
        JOIN pg_class AS v ON (v.tableoid, v.oid) = (found.catalog, found.id)
        WHERE relkind IN ('v', 'm') AND pg_has_role(relowner, 'USAGE') AND NOT pg_is_other_temp_schema(relnamespace)
        GROUP BY v.oid, relowner ORDER BY max(depth) DESC, v.oid)
    || ARRAY(SELECT format('LOCK TABLE %s', tbl) FROM unnest(jobs) WHERE _gkutm_owns(tbl) GROUP BY tbl ORDER BY tbl);
COMMENT ON FUNCTION _gkutm_lock_sql IS 'internal: locks the tables of some jobs, and their dependent views';

-- Stale views go by name, because another table's migration may have created them again.
CREATE OR REPLACE FUNCTION _gkutm_filled_views(stale_views text[], dependents _gkutm_dependent[]) RETURNS text[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(SELECT oid::regclass::text FROM unnest(dependents) AS d JOIN pg_class ON oid = d.id
        WHERE d.kind = 'materialized view' AND (relispopulated OR oid::regclass::text = ANY (stale_views))
        ORDER BY d.depth, d.id);
COMMENT ON FUNCTION _gkutm_filled_views IS 'internal: the materialized views to refresh, in order';

-- Only an ANALYZE of the whole table covers expressions and extended statistics.
CREATE OR REPLACE FUNCTION _gkutm_refresh_steps(jobs gkutm_migrations[], dependents _gkutm_dependent[])
    RETURNS _gkutm_step[] LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET jit = off
    RETURN _gkutm_steps('refresh', ARRAY(
        SELECT 'ANALYZE ' || CASE WHEN n IN (
                SELECT unnest(d.job_numbers) FROM unnest(dependents) AS d
                WHERE d.kind IN ('statistics', 'generated column')
                    OR d.kind = 'index' AND (SELECT indexprs IS NOT NULL FROM pg_index WHERE indexrelid = d.id))
            THEN (jobs[n]).tbl::text ELSE _gkutm_job_title(jobs[n]) END
        FROM generate_subscripts(jobs, 1) AS n)
    || ARRAY(SELECT format('REFRESH MATERIALIZED VIEW %1$s; ANALYZE %1$s', view)
        FROM unnest(_gkutm_filled_views(ARRAY(SELECT unnest(stale_views) FROM unnest(jobs)), dependents)) AS view));
COMMENT ON FUNCTION _gkutm_refresh_steps IS 'internal: renews the statistics and the materialized views';

-- The statements are for one transaction, so no other session sees the triggers and rules off.
CREATE OR REPLACE FUNCTION _gkutm_silence_sql(rel regclass, OUT disable text, OUT enable text)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    SELECT format('ALTER TABLE ONLY %s ', rel) || string_agg(format('DISABLE %s %I', kind, name), ', '),
        format('ALTER TABLE ONLY %s ', rel)
            || string_agg(format('%s %s %I', @extschema@._gkutm_firing_sql(state), kind, name), ', ')
    INTO disable, enable
    FROM (SELECT 'TRIGGER', tgname, tgenabled FROM pg_trigger
        WHERE tgrelid = rel AND NOT (tgisinternal AND tgconstraint <> 0) AND tgtype & 16 <> 0 -- on UPDATE
            AND tgfoid <> '@extschema@._gkutm_fill_shadows'::regproc
        UNION ALL SELECT 'RULE', rulename, ev_enabled FROM pg_rewrite WHERE ev_class = rel AND ev_type = '2'
    ) AS firing (kind, name, state)
    WHERE state = 'A' OR state = CASE current_setting('session_replication_role') WHEN 'replica' THEN 'R'
        ELSE 'O' END;
END
$$;
COMMENT ON FUNCTION _gkutm_silence_sql IS
    'internal: keeps users'' triggers and rules from firing for an UPDATE';
