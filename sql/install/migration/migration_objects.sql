
-- The statements that drop dependent objects and make them anew. All are written from the catalogs
-- before the first one runs. A NULL statement is skipped. Callers fix the search path, so that
-- every name comes with its schema.

CREATE OR REPLACE FUNCTION _gkutm_options_sql(options text[], prefix text DEFAULT '') RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT string_agg(format('%s%I = %L', prefix, option_name, option_value), ', ')
        FROM pg_options_to_table(options));
COMMENT ON FUNCTION _gkutm_options_sql IS 'internal: storage options as a list in SQL';

CREATE OR REPLACE FUNCTION _gkutm_role_sql(role oid) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE role WHEN 0 THEN 'PUBLIC' ELSE role::regrole::text END;
COMMENT ON FUNCTION _gkutm_role_sql IS 'internal: a grantee in SQL';

CREATE OR REPLACE FUNCTION _gkutm_grants_sql(rel regclass, col name, acl aclitem[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(
        SELECT CASE grantor WHEN relowner THEN statement
            ELSE format('SET LOCAL ROLE %s; %s; SET LOCAL ROLE %L', grantor::regrole, statement,
                current_setting('role')) END
        FROM pg_class, aclexplode(acl) WITH ORDINALITY,
            format('GRANT %s %s ON %s TO %s %s', privilege_type, '(' || quote_ident(col) || ')', rel,
                _gkutm_role_sql(grantee), CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END) AS statement
        WHERE oid = rel ORDER BY grantor <> relowner, ordinality);
COMMENT ON FUNCTION _gkutm_grants_sql IS 'internal: grants privileges again, each by its grantor';

-- Columns

CREATE OR REPLACE FUNCTION _gkutm_storage_sql(rel regclass, col name, target name) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT format('ALTER %1$I SET STORAGE %2$s, ALTER %1$I SET COMPRESSION %3$s', target,
            CASE attstorage WHEN 'p' THEN 'plain' WHEN 'e' THEN 'external' WHEN 'm' THEN 'main'
                ELSE 'extended' END,
            CASE attcompression WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' ELSE 'default' END)
        FROM pg_attribute WHERE (attrelid, attname) = (rel, col));
COMMENT ON FUNCTION _gkutm_storage_sql IS 'internal: clauses that store one column like another';

CREATE OR REPLACE FUNCTION _gkutm_column_sql(rel regclass, col name) RETURNS text[] LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT ARRAY[
            CASE WHEN relkind <> 'v'
                THEN format('ALTER TABLE ONLY %s %s', rel, _gkutm_storage_sql(rel, col, col)) END,
            CASE WHEN attnotnull THEN alter_column || 'SET NOT NULL' END,
            alter_column || 'SET STATISTICS ' || nullif(attstattarget, -1),
            alter_column || 'SET (' || _gkutm_options_sql(estimates) || ')',
            format('COMMENT ON COLUMN %s.%I IS %L', rel, col, col_description(rel, attnum))]
            || _gkutm_grants_sql(rel, col, attacl)
        FROM pg_attribute JOIN pg_class ON oid = attrelid,
            format('ALTER TABLE ONLY %s ALTER %I ', rel, col) AS alter_column,
            -- Some builds of the server keep options of their own beside these.
            LATERAL (SELECT array_agg(o) FROM unnest(attoptions) AS o
                WHERE o ^@ 'n_distinct') AS kept (estimates)
        WHERE (attrelid, attname) = (rel, col));
COMMENT ON FUNCTION _gkutm_column_sql IS 'internal: gives a plain column all that this one has now';

CREATE OR REPLACE FUNCTION _gkutm_plain_column_sql(rel regclass, col name) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT ARRAY[
            CASE WHEN attnotnull THEN alter_column || 'DROP NOT NULL' END,
            CASE WHEN attstattarget >= 0 THEN alter_column || 'SET STATISTICS -1' END,
            alter_column || 'RESET (n_distinct, n_distinct_inherited)',
            (SELECT format('REVOKE ALL (%I) ON %s FROM ', col, rel)
                    || string_agg(DISTINCT _gkutm_role_sql(grantee), ', ') || ' CASCADE'
                FROM aclexplode(attacl))]
            || ARRAY(
                SELECT format('SET LOCAL ROLE %s; REVOKE ALL (%I) ON %s FROM %s CASCADE; SET LOCAL ROLE %L',
                    grantor::regrole, col, rel, string_agg(DISTINCT _gkutm_role_sql(grantee), ', '),
                    current_setting('role'))
                FROM aclexplode(attacl)
                WHERE grantor <> relowner
                    AND has_table_privilege(grantor, rel, privilege_type || ' WITH GRANT OPTION')
                GROUP BY grantor)
        FROM pg_attribute JOIN pg_class ON oid = attrelid,
            format('ALTER TABLE %s ALTER %I ', rel, col) AS alter_column
        WHERE (attrelid, attname) = (rel, col));
COMMENT ON FUNCTION _gkutm_plain_column_sql IS
    'internal: takes NOT NULL, settings and privileges from a column';

CREATE OR REPLACE FUNCTION _gkutm_columns_sql(tbl regclass, cols name[]) RETURNS text[] LANGUAGE sql STABLE PARALLEL SAFE
    -- NOT NULL on a partitioned table needs it on the partitions first.
    RETURN ARRAY(SELECT array_to_string(_gkutm_column_sql(rel, col), '; ')
        FROM _gkutm_tree(tbl), unnest(cols) AS col ORDER BY depth DESC);
COMMENT ON FUNCTION _gkutm_columns_sql IS 'internal: _gkutm_column_sql for a table and all its heirs';

CREATE OR REPLACE FUNCTION _gkutm_plain_columns_sql(tbl regclass, cols name[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT nullif(array_to_string(_gkutm_plain_column_sql(rel, col), '; '), '')
        FROM _gkutm_tree(tbl), unnest(cols) AS col ORDER BY depth);
COMMENT ON FUNCTION _gkutm_plain_columns_sql IS
    'internal: _gkutm_plain_column_sql for a table and all its heirs';

CREATE OR REPLACE FUNCTION _gkutm_rename_sql(tbl regclass, cols name[], new_names name[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT format('ALTER TABLE %s RENAME %I TO %I', tbl, col, new_name)
        FROM unnest(cols, new_names) AS c (col, new_name));
COMMENT ON FUNCTION _gkutm_rename_sql IS 'internal: renames columns';

CREATE OR REPLACE FUNCTION _gkutm_drop_columns_sql(tbl regclass, cols name[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    -- An heir that declared a column itself keeps it when its parent drops it.
    RETURN ARRAY(SELECT format('ALTER TABLE %s DROP IF EXISTS %I', rel, col)
        FROM _gkutm_tree(tbl), unnest(cols) AS col ORDER BY depth);
COMMENT ON FUNCTION _gkutm_drop_columns_sql IS 'internal: drops columns from a table and all its heirs';

-- Dependents

CREATE OR REPLACE FUNCTION _gkutm_twin_name(job gkutm_migrations, d _gkutm_dependent) RETURNS name
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN _gkutm_prefix(job) || '_' || _gkutm_digest(d);
COMMENT ON FUNCTION _gkutm_twin_name IS 'internal: names the copy of an index or CHECK on the shadow';

CREATE OR REPLACE FUNCTION _gkutm_twin_index(job gkutm_migrations, d _gkutm_dependent, valid boolean) RETURNS regclass
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT oid FROM pg_index JOIN pg_class ON oid = indexrelid
        WHERE (indrelid, relname, indisvalid) = (d.rel, _gkutm_twin_name(job, d), valid));
COMMENT ON FUNCTION _gkutm_twin_index IS 'internal: the copy of an index on the shadow, if it is there';

CREATE OR REPLACE FUNCTION _gkutm_index_sql(job gkutm_migrations, d _gkutm_dependent)
    RETURNS TABLE (stage integer, statement text) LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT step.*
    FROM pg_index JOIN pg_class AS i ON i.oid = indexrelid JOIN pg_class AS t ON t.oid = indrelid
    LEFT JOIN pg_tablespace AS space ON space.oid = i.reltablespace
    LEFT JOIN pg_constraint AS c ON (conrelid, conindid) = (t.oid, i.oid) AND contype IN ('p', 'u', 'x'),
    _gkutm_twin_index(job, d, true) AS twin,
    format('ALTER TABLE ONLY %s ', d.rel::regclass) AS alter_table,
    format('ALTER INDEX %s ', d.id::regclass) AS alter_index,
    LATERAL (
        SELECT CASE t.relkind WHEN 'm' THEN 5 ELSE 1 END, CASE
            WHEN twin IS NULL THEN format(
                'SET LOCAL default_tablespace = %L; %s; SET LOCAL default_tablespace = %L', coalesce(spcname, ''),
                CASE WHEN c.oid IS NOT NULL THEN alter_table || format('ADD CONSTRAINT %I ', d.name)
                    ELSE '' END
                    || d.definition, '')
            ELSE concat(format('ALTER INDEX %s RENAME TO %I; ', twin, d.name),
                alter_table || format('ADD CONSTRAINT %I ', d.name)
                    || CASE contype WHEN 'p' THEN 'PRIMARY KEY' WHEN 'u' THEN 'UNIQUE' END
                    || format(' USING INDEX %I', d.name)) END
        UNION ALL SELECT 2, format('ALTER INDEX %s ATTACH PARTITION %s', inhparent::regclass, d.id::regclass)
            FROM pg_inherits WHERE inhrelid = d.id
        UNION ALL SELECT 6, alter_index || 'SET (' || _gkutm_options_sql(i.reloptions) || ')'
            WHERE contype IN ('p', 'u') AND i.relkind = 'i'
        UNION ALL SELECT 6, alter_index || format('ALTER %s SET STATISTICS %s', attnum, attstattarget)
            FROM pg_attribute WHERE attrelid = d.id AND attstattarget >= 0
        UNION ALL SELECT 6, alter_table || format('CLUSTER ON %I', d.name) WHERE indisclustered
        UNION ALL SELECT 6, alter_table || format('REPLICA IDENTITY USING INDEX %I', d.name)
            WHERE indisreplident
        UNION ALL SELECT 6, format('COMMENT ON CONSTRAINT %I ON %s IS ', d.name, d.rel::regclass)
            || quote_literal(obj_description(c.oid, 'pg_constraint'))
    ) AS step
    WHERE i.oid = d.id;
END;
COMMENT ON FUNCTION _gkutm_index_sql IS 'internal: makes an index or a key anew';

CREATE OR REPLACE FUNCTION _gkutm_check_sql(d _gkutm_dependent, col name, srid integer) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN _gkutm_checked_srid(d, col) IS NULL THEN d.definition
        ELSE regexp_replace(d.definition, '[0-9]+(?=[)][)][ A-Z]*$)', srid::text) END;
COMMENT ON FUNCTION _gkutm_check_sql IS 'internal: a CHECK, with the new SRID if it demands one';

CREATE OR REPLACE FUNCTION _gkutm_view_sql(d _gkutm_dependent)
    RETURNS TABLE (stage integer, statement text) LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT step.*
    FROM pg_class AS v
    LEFT JOIN pg_am AS method ON method.oid = v.relam
    LEFT JOIN pg_tablespace AS space ON space.oid = v.reltablespace
    LEFT JOIN pg_class AS toast ON toast.oid = v.reltoastrelid,
    -- The caller's default privileges would apply to the new view.
    LATERAL (SELECT string_agg(DISTINCT ', ' || _gkutm_role_sql(grantee), '')
        FROM pg_default_acl, aclexplode(defaclacl)
        WHERE defaclobjtype = 'r' AND pg_get_userbyid(defaclrole) = current_user
            AND defaclnamespace IN (0, v.relnamespace)) AS by_default (grantees),
    LATERAL (
        SELECT 4, concat_ws(' ', 'CREATE', d.kind, d.id::regclass, 'USING ' || quote_ident(amname),
            'WITH (' || nullif(concat_ws(', ', _gkutm_options_sql(v.reloptions),
                _gkutm_options_sql(toast.reloptions, 'toast.')), '') || ')',
            'TABLESPACE ' || quote_ident(spcname), 'AS', d.definition,
            CASE v.relkind WHEN 'm' THEN 'WITH NO DATA' END,
            format('; ALTER TABLE %s OWNER TO %s', d.id::regclass, v.relowner::regrole))
        UNION ALL SELECT 7, array_to_string(
            format('REVOKE ALL ON %s FROM %s%s', d.id::regclass, v.relowner::regrole, grantees)
            || _gkutm_grants_sql(d.id, NULL, coalesce(v.relacl, acldefault('r', v.relowner))), '; ')
            WHERE v.relacl IS NOT NULL OR grantees IS NOT NULL
        UNION ALL SELECT 8, array_to_string(_gkutm_column_sql(d.id, attname), '; ')
            FROM pg_attribute WHERE attrelid = d.id AND attnum > 0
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

CREATE OR REPLACE FUNCTION _gkutm_create_sql(job gkutm_migrations, dependents _gkutm_dependent[], srid integer)
    RETURNS text[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    RETURN ARRAY(
        SELECT step.statement
        FROM unnest(dependents) AS d
        LEFT JOIN @extschema@._gkutm_tree(job.tbl) AS tree ON tree.rel = d.rel,
        format('ALTER TABLE %s ', d.rel::regclass) AS alter_table,
        format('ALTER TABLE ONLY %s ', d.rel::regclass) AS alter_only,
        LATERAL (
            SELECT * FROM @extschema@._gkutm_index_sql(job, d) WHERE d.kind IN ('index', 'key')
            UNION ALL SELECT * FROM @extschema@._gkutm_view_sql(d)
                WHERE d.kind IN ('view', 'materialized view')
            UNION ALL SELECT 3, alter_table || coalesce(
                    (SELECT format('RENAME CONSTRAINT %I TO %I', conname, d.name) FROM pg_constraint
                        WHERE (conrelid, conname) = (d.rel, @extschema@._gkutm_twin_name(job, d))
                            AND convalidated),
                    format('ADD CONSTRAINT %I %s', d.name,
                        @extschema@._gkutm_check_sql(d, job.columns[1], srid)))
                WHERE d.kind = 'check' AND NOT d.inherited
            UNION ALL SELECT 5, d.definition
                WHERE d.kind IN ('trigger', 'rule', 'policy', 'statistics') AND NOT d.inherited
            UNION ALL SELECT 5, alter_table || format('ALTER %I SET DEFAULT %s', d.name, d.definition)
                WHERE d.kind = 'view default'
            UNION ALL SELECT 6, alter_only
                || format('%s TRIGGER %I', @extschema@._gkutm_firing_sql(tgenabled), d.name)
                FROM pg_trigger WHERE (tableoid, oid) = (d.catalog, d.id)
                    AND (tgenabled <> 'O' OR d.inherited)
            UNION ALL SELECT 6, alter_only
                || format('%s RULE %I', @extschema@._gkutm_firing_sql(ev_enabled), d.name)
                FROM pg_rewrite WHERE (tableoid, oid) = (d.catalog, d.id) AND ev_enabled <> 'O'
            UNION ALL SELECT 6, format('ALTER %1$s SET STATISTICS %2$s; ALTER %1$s OWNER TO %3$s',
                    @extschema@._gkutm_object_sql(d), coalesce(stxstattarget, -1), stxowner::regrole)
                FROM pg_statistic_ext WHERE (tableoid, oid) = (d.catalog, d.id)
            UNION ALL SELECT 6, format('COMMENT ON %s IS %L', @extschema@._gkutm_object_sql(d), description)
                FROM pg_description WHERE (classoid, objoid, objsubid) = (d.catalog, d.id, 0)
        ) AS step (stage, statement)
        -- An heir's own CHECK comes before its parent's of the same name, which then merges with it.
        ORDER BY step.stage, CASE d.kind WHEN 'check' THEN -tree.depth ELSE tree.depth END, d.depth, d.id);
END
$$;
COMMENT ON FUNCTION _gkutm_create_sql IS 'internal: makes all dependents anew, or adopts their twins';

CREATE OR REPLACE FUNCTION _gkutm_drop_sql(tbl regclass, dependents _gkutm_dependent[]) RETURNS text[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(
        SELECT CASE WHEN d.kind IN ('check', 'key')
            THEN format('ALTER TABLE %s DROP CONSTRAINT %I', d.rel::regclass, d.name)
            ELSE 'DROP ' || _gkutm_object_sql(d) END
        FROM unnest(dependents) AS d LEFT JOIN _gkutm_tree(tbl) AS tree ON tree.rel = d.rel
        WHERE NOT d.inherited AND d.kind <> 'view default'
        ORDER BY d.kind IN ('check', 'key'), d.kind IN ('view', 'materialized view'), tree.depth,
            d.depth DESC);
COMMENT ON FUNCTION _gkutm_drop_sql IS 'internal: drops all dependents, the outermost first';

-- A query locks a view before its tables. Doing the same avoids a deadlock. LOCK would also take
-- every other table of the view; giving it to its own owner takes just the view.
CREATE OR REPLACE FUNCTION _gkutm_lock_sql(job gkutm_migrations) RETURNS text[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET jit = off
    RETURN ARRAY(
        SELECT format('ALTER TABLE IF EXISTS %s OWNER TO %s', id::regclass, relowner::regrole)
        FROM _gkutm_dependent_ids(job.tbl, job.columns)
        JOIN pg_class AS v ON (v.tableoid, v.oid) = (catalog, id)
        WHERE relkind IN ('v', 'm') AND pg_has_role(relowner, 'USAGE')
            AND NOT pg_is_other_temp_schema(relnamespace)
        ORDER BY depth DESC, id) || format('LOCK TABLE %s', job.tbl);
COMMENT ON FUNCTION _gkutm_lock_sql IS 'internal: locks a table and its dependent views';

-- Stale views go by name, since another table's migration may have made them anew.
CREATE OR REPLACE FUNCTION _gkutm_filled_views(job gkutm_migrations, dependents _gkutm_dependent[]) RETURNS text[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(SELECT oid::regclass::text FROM unnest(dependents) AS d JOIN pg_class ON oid = d.id
        WHERE d.kind = 'materialized view' AND (relispopulated OR oid::regclass::text = ANY (job.stale_views))
        ORDER BY d.depth, d.id);
COMMENT ON FUNCTION _gkutm_filled_views IS 'internal: the materialized views to refresh, in order';

CREATE OR REPLACE FUNCTION _gkutm_refresh_sql(job gkutm_migrations, dependents _gkutm_dependent[], views text[])
    RETURNS text[] LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    -- Only an ANALYZE of the whole table covers expressions and extended statistics.
    RETURN format('ANALYZE %s', CASE WHEN EXISTS (SELECT FROM unnest(dependents) AS d
            WHERE d.kind = 'statistics' OR d.kind = 'index' AND d.definition ~ 'USING [^(]*[(].*[(]')
            THEN job.tbl::text ELSE _gkutm_subject(job) END)
        || ARRAY(SELECT format('REFRESH MATERIALIZED VIEW %1$s; ANALYZE %1$s', view)
            FROM unnest(views) AS view);
COMMENT ON FUNCTION _gkutm_refresh_sql IS 'internal: renews statistics and materialized views';
