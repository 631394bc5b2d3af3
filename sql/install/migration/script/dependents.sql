-- The statements that drop the dependent objects, and those that create them again with their
-- owners, privileges, comments and settings.

-- It takes the arguments of _gkutm_examine, and prints the definition with the SRIDs that that finds.
CREATE OR REPLACE FUNCTION _gkutm_print_with_new_srids(
    catalog regclass, id oid, columns gkutm_column[], old_srids integer[], new_srids integer[],
    earlier_srids integer[], backward boolean) RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_with_new_srids' LANGUAGE c STRICT COST 1000;
COMMENT ON FUNCTION _gkutm_print_with_new_srids IS 'internal: the definition of an object as it is to be created again';

CREATE OR REPLACE FUNCTION _gkutm_with_new_srids(dependents _gkutm_dependent[], backward boolean)
    RETURNS _gkutm_dependent[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    d @extschema@._gkutm_dependent;
    printed @extschema@._gkutm_dependent[] := ARRAY[]::@extschema@._gkutm_dependent[];
BEGIN
    FOREACH d IN ARRAY dependents LOOP
        d.definition := coalesce(@extschema@._gkutm_print_with_new_srids(d.catalog, d.id, (d.srid_map).columns,
            (d.srid_map).old_srids,
            (d.srid_map).new_srids, (d.srid_map).earlier_srids, backward), d.definition);
        printed := array_append(printed, d);
    END LOOP;
    RETURN printed;
END
$$;
COMMENT ON FUNCTION _gkutm_with_new_srids IS 'internal: the dependents as they are to be created again';

CREATE OR REPLACE FUNCTION _gkutm_shadow_object_name(change _gkutm_change, d _gkutm_dependent) RETURNS name
    LANGUAGE sql STABLE PARALLEL SAFE RETURN _gkutm_prefix(change) || '_' || _gkutm_definition_digest(d);
COMMENT ON FUNCTION _gkutm_shadow_object_name IS
    'internal: names the copy of an index or a CHECK on the shadow columns';

CREATE OR REPLACE FUNCTION _gkutm_shadow_index(change _gkutm_change, d _gkutm_dependent, valid boolean) RETURNS regclass
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT oid FROM pg_index JOIN pg_class ON oid = indexrelid
        WHERE (indrelid, relname, indisvalid) = (d.rel, _gkutm_shadow_object_name(change, d), valid));
COMMENT ON FUNCTION _gkutm_shadow_index IS 'internal: the copy of an index on the shadow, if it is there';

CREATE OR REPLACE FUNCTION _gkutm_index_sql(change _gkutm_change, d _gkutm_dependent)
    RETURNS SETOF _gkutm_step LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT step.*
    FROM pg_index JOIN pg_class AS i ON i.oid = indexrelid JOIN pg_class AS t ON t.oid = indrelid
    LEFT JOIN pg_tablespace AS space ON space.oid = i.reltablespace
    LEFT JOIN pg_constraint AS c ON (conrelid, conindid) = (t.oid, i.oid) AND contype IN ('p', 'u', 'x'),
    LATERAL (SELECT CASE WHEN d.built_early THEN _gkutm_shadow_index(change, d, true) END) AS on_shadow (ready),
    format('ALTER TABLE ONLY %s ', d.rel::regclass) AS alter_table,
    format('ALTER INDEX %s ', d.id::regclass) AS alter_index,
    LATERAL (
        SELECT CASE t.relkind WHEN 'm' THEN 'attached objects' ELSE 'indexes' END::_gkutm_phase, unnest(CASE
            WHEN ready IS NULL THEN ARRAY['SET LOCAL default_tablespace = ' || quote_literal(spcname),
                CASE WHEN c.oid IS NOT NULL THEN alter_table || format('ADD CONSTRAINT %I ', d.name) ELSE '' END
                    || d.definition,
                CASE WHEN spcname IS NOT NULL THEN 'SET LOCAL default_tablespace = ''''' END]
            ELSE ARRAY[format('ALTER INDEX %s RENAME TO %I', ready, d.name),
                alter_table || format('ADD CONSTRAINT %I ', d.name)
                    || CASE contype WHEN 'p' THEN 'PRIMARY KEY' WHEN 'u' THEN 'UNIQUE' END
                    || format(' USING INDEX %I', d.name)] END)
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
    JOIN pg_type AS row_type ON row_type.oid = v.reltype
    LEFT JOIN pg_am AS method ON method.oid = v.relam
    LEFT JOIN pg_tablespace AS space ON space.oid = v.reltablespace
    LEFT JOIN pg_class AS toast ON toast.oid = v.reltoastrelid,
    _gkutm_default_grantees_sql(v.relnamespace) AS grantees,
    LATERAL (
        SELECT 'views'::_gkutm_phase, concat_ws(' ', 'CREATE', d.kind, d.id::regclass, 'USING ' || quote_ident(amname),
            'WITH (' || nullif(concat_ws(', ', _gkutm_options_sql(v.reloptions),
                _gkutm_options_sql(toast.reloptions, 'toast.')), '') || ')',
            'TABLESPACE ' || quote_ident(spcname), 'AS', d.definition,
            CASE v.relkind WHEN 'm' THEN 'WITH NO DATA' END)
        UNION ALL SELECT 'views', format('ALTER TABLE %s OWNER TO %s', d.id::regclass, v.relowner::regrole)
        UNION ALL SELECT 'settings', format('COMMENT ON TYPE %s IS ', v.reltype::regtype)
            || quote_literal(obj_description(v.reltype, 'pg_type'))
        UNION ALL SELECT 'settings', format('COMMENT ON RULE "_RETURN" ON %s IS ', d.id::regclass)
            || quote_literal(obj_description(oid, 'pg_rewrite'))
            FROM pg_rewrite WHERE (ev_class, rulename) = (d.id, '_RETURN')
        UNION ALL SELECT 'privileges', unnest(
            format('REVOKE ALL ON %s FROM %s%s', d.id::regclass, v.relowner::regrole, ', ' || grantees)
            || _gkutm_grants_sql(d.id::regclass::text, v.relowner, NULL, coalesce(v.relacl, acldefault('r',
                v.relowner))))
            WHERE v.relacl IS NOT NULL OR grantees IS NOT NULL
        UNION ALL SELECT 'privileges', unnest(format('REVOKE ALL ON TYPE %s FROM PUBLIC, %s', v.reltype::regtype,
            v.relowner::regrole)
            || _gkutm_grants_sql('TYPE ' || v.reltype::regtype::text, v.relowner, NULL, typacl))
            WHERE typacl IS NOT NULL
        UNION ALL SELECT 'view columns', unnest(_gkutm_column_sql(d.id, attname))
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
    SELECT 'compute generated', unnest(format('ALTER TABLE %s %s', d.rel::regclass,
            @extschema@._gkutm_retype_sql(d.rel, d.name, format_type(atttypid, coalesce((d.exam).typmod, atttypmod))
                || coalesce(' COLLATE ' || nullif(attcollation, 0)::regcollation, ''), d.definition, d.name))
        || @extschema@._gkutm_child_storage_sql(d.rel, ARRAY[d.name]))
    FROM pg_attribute WHERE (attrelid, attname) = (d.rel, d.name) AND NOT d.inherited
    UNION ALL
    SELECT 'restore generated',
        format('SELECT %s(%L, %L, %L)', '@extschema@._gkutm_set_generation', d.rel::regclass, d.name, d.definition);
END
$$;
COMMENT ON FUNCTION _gkutm_generated_column_sql IS 'internal: carries a generated column over';

-- `change` matters only online, where it has built some of the objects already.
CREATE OR REPLACE FUNCTION _gkutm_create_steps(change _gkutm_change, dependents _gkutm_dependent[])
    RETURNS _gkutm_step[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off
    SET enable_seqscan = off AS $$
BEGIN
    RETURN ARRAY(
        SELECT (step.phase, step.statement)::@extschema@._gkutm_step
        FROM unnest(dependents) AS d,
        format('ALTER TABLE %s ', d.rel::regclass) AS alter_table,
        format('ALTER TABLE ONLY %s ', d.rel::regclass) AS alter_only,
        LATERAL (SELECT *, row_number() OVER () AS place FROM (
            SELECT * FROM @extschema@._gkutm_index_sql(change, d) WHERE d.kind IN ('index', 'key')
            UNION ALL SELECT * FROM @extschema@._gkutm_view_sql(d) WHERE d.kind IN ('view', 'materialized view')
            UNION ALL SELECT * FROM @extschema@._gkutm_generated_column_sql(d) WHERE d.kind = 'generated column'
            UNION ALL SELECT 'checks', alter_table || coalesce(
                    (SELECT format('RENAME CONSTRAINT %I TO %I', conname, d.name) FROM pg_constraint
                        WHERE d.built_early AND convalidated
                            AND (conrelid, conname) = (d.rel, @extschema@._gkutm_shadow_object_name(change, d))),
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
            UNION ALL SELECT 'settings', 'ALTER ' || @extschema@._gkutm_object_sql(d)
                    || unnest(ARRAY[' SET STATISTICS ' || nullif(stxstattarget, -1), ' OWNER TO ' || stxowner::regrole])
                FROM pg_statistic_ext WHERE d.kind = 'statistics' AND oid = d.id
            UNION ALL SELECT 'settings', format('COMMENT ON %s IS %L', @extschema@._gkutm_object_sql(d), description)
                FROM pg_description WHERE (classoid, objoid, objsubid) = (d.catalog, d.id, 0)
            UNION ALL SELECT 'settings', format('COMMENT ON CONSTRAINT %I ON %s IS ', d.name, d.rel::regclass)
                    || quote_literal(obj_description(tgconstraint, 'pg_constraint'))
                FROM pg_trigger WHERE d.kind = 'trigger' AND oid = d.id
        ) AS unnumbered) AS step
        WHERE step.statement <> '' AND d.kind <> 'guard'
        -- A child's own CHECK comes before its parent's of the same name, which then merges with it.
        ORDER BY step.phase, CASE d.kind WHEN 'check' THEN -d.table_depth ELSE d.table_depth END, d.depth,
            d.title COLLATE "C", step.place);
END
$$;
COMMENT ON FUNCTION _gkutm_create_steps IS 'internal: creates all dependents again, each after those that it needs';

CREATE OR REPLACE FUNCTION _gkutm_drop_steps(dependents _gkutm_dependent[]) RETURNS _gkutm_step[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN _gkutm_steps('drop dependents', ARRAY(
        SELECT CASE WHEN d.kind IN ('check', 'guard', 'key')
            THEN format('ALTER TABLE %s DROP CONSTRAINT %I', d.rel::regclass, d.name)
            ELSE 'DROP ' || _gkutm_object_sql(d) END
        FROM unnest(dependents) AS d
        WHERE NOT d.inherited AND d.kind NOT IN ('view default', 'generated column')
        ORDER BY d.kind IN ('check', 'guard', 'key'), d.kind IN ('view', 'materialized view'), d.table_depth,
            d.depth DESC,
            d.title COLLATE "C"));
COMMENT ON FUNCTION _gkutm_drop_steps IS 'internal: drops all dependents, the outermost first';

-- Stale views go by name, because another table's migration may have created them again.
CREATE OR REPLACE FUNCTION _gkutm_filled_views(stale_views text[], dependents _gkutm_dependent[]) RETURNS text[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(SELECT oid::regclass::text FROM unnest(dependents) AS d JOIN pg_class ON oid = d.id
        WHERE d.kind = 'materialized view' AND (relispopulated OR oid::regclass::text = ANY (stale_views))
        ORDER BY d.depth, d.id);
COMMENT ON FUNCTION _gkutm_filled_views IS 'internal: the materialized views to refresh, in order';

-- Only an ANALYZE of the whole table covers expressions and extended statistics.
CREATE OR REPLACE FUNCTION _gkutm_refresh_steps(changes _gkutm_change[], dependents _gkutm_dependent[])
    RETURNS _gkutm_step[] LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET jit = off
    RETURN _gkutm_steps('refresh', ARRAY(
        SELECT 'ANALYZE ' || CASE WHEN n IN (
                SELECT unnest(d.change_numbers) FROM unnest(dependents) AS d
                WHERE d.kind IN ('statistics', 'generated column')
                    OR d.kind = 'index' AND (SELECT indexprs IS NOT NULL FROM pg_index WHERE indexrelid = d.id))
            THEN (changes[n]).tbl::text ELSE _gkutm_title(changes[n]) END
        FROM generate_subscripts(changes, 1) AS n WHERE (changes[n]).tbl IS NOT NULL)
    || ARRAY(SELECT unnest(ARRAY['REFRESH MATERIALIZED VIEW ' || view, 'ANALYZE ' || view])
        FROM unnest(_gkutm_filled_views(ARRAY(SELECT unnest(stale_views) FROM unnest(changes) JOIN gkutm_migrations
            USING (id)), dependents)) AS view));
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
