-- The statements that give a column its settings and privileges, or take them away. An online
-- migration needs them because another column takes the place of the old one, and every migration
-- needs them for the columns of views. A NULL statement is skipped.

CREATE OR REPLACE FUNCTION _gkutm_options_sql(options text[], prefix text DEFAULT '') RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT string_agg(format('%s%I = %L', prefix, option_name, option_value), ', ')
        FROM pg_options_to_table(options));
COMMENT ON FUNCTION _gkutm_options_sql IS 'internal: storage options as a list in SQL';

CREATE OR REPLACE FUNCTION _gkutm_as_role_sql(role oid, owner oid, statement text) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE role WHEN owner THEN ARRAY[statement]
        ELSE ARRAY['SET LOCAL ROLE ' || role::regrole::text, statement, format('SET LOCAL ROLE %L',
            current_setting('role'))] END;
COMMENT ON FUNCTION _gkutm_as_role_sql IS 'internal: runs a GRANT or a REVOKE in the name of its grantor';

-- `object` is what follows ON.
CREATE OR REPLACE FUNCTION _gkutm_grants_sql(object text, owner oid, col name, acl aclitem[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(
        SELECT statement FROM aclexplode(acl) WITH ORDINALITY AS privilege,
            unnest(_gkutm_as_role_sql(grantor, owner, concat_ws(' ', 'GRANT', privilege_type, '(' || quote_ident(col)
                || ')', 'ON', object,
                'TO', _gkutm_role_sql(grantee), CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END))) WITH ORDINALITY
                    AS s (statement, place)
        ORDER BY grantor <> owner, privilege.ordinality, place);
COMMENT ON FUNCTION _gkutm_grants_sql IS 'internal: grants privileges again, each by its grantor';

CREATE OR REPLACE FUNCTION _gkutm_storage_sql(rel regclass, col name, target name) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT format('ALTER %1$I SET STORAGE %2$s, ALTER %1$I SET COMPRESSION %3$s', target,
            CASE attstorage WHEN 'p' THEN 'plain' WHEN 'e' THEN 'external' WHEN 'm' THEN 'main'
                ELSE 'extended' END,
            CASE attcompression WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' ELSE 'default' END)
        FROM pg_attribute WHERE (attrelid, attname) = (rel, col));
COMMENT ON FUNCTION _gkutm_storage_sql IS 'internal: clauses that store one column like another';

-- From PostgreSQL 18 on, NOT NULL is a constraint with a name, a comment and options. One that a child
-- only inherits comes with that of its parent.
CREATE OR REPLACE FUNCTION _gkutm_not_null_sql(rel regclass, col name) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT CASE WHEN c.oid IS NULL THEN format('ALTER TABLE ONLY %s ALTER %I SET NOT NULL', rel, col)
            WHEN conislocal OR NOT EXISTS (SELECT FROM pg_inherits
                JOIN pg_constraint AS above ON above.conrelid = inhparent
                WHERE inhrelid = rel AND (above.conname, above.convalidated) = (c.conname, c.convalidated))
            THEN format('ALTER TABLE %s ADD CONSTRAINT %I %s', rel, conname, pg_get_constraintdef(c.oid)) END
        FROM pg_attribute LEFT JOIN pg_constraint AS c ON (conrelid, contype, conkey[1]) = (rel, 'n', attnum)
        WHERE (attrelid, attname) = (rel, col) AND attnotnull);
COMMENT ON FUNCTION _gkutm_not_null_sql IS 'internal: gives a column the NOT NULL that this one has now';

CREATE OR REPLACE FUNCTION _gkutm_column_sql(rel regclass, col name) RETURNS text[] LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT ARRAY[
            CASE WHEN relkind <> 'v'
                THEN format('ALTER TABLE ONLY %s %s', rel, _gkutm_storage_sql(rel, col, col)) END,
            _gkutm_not_null_sql(rel, col),
            alter_column || 'SET STATISTICS ' || nullif(attstattarget, -1),
            alter_column || 'SET (' || _gkutm_options_sql(estimates) || ')',
            format('COMMENT ON COLUMN %s.%I IS %L', rel, col, col_description(rel, attnum))]
            || _gkutm_grants_sql(rel::text, relowner, col, attacl)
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
                SELECT unnest(_gkutm_as_role_sql(grantor, relowner, format('REVOKE ALL (%I) ON %s FROM %s CASCADE',
                    col, rel, string_agg(DISTINCT _gkutm_role_sql(grantee), ', '))))
                FROM aclexplode(attacl)
                WHERE grantor <> relowner
                    AND has_table_privilege(grantor, rel, privilege_type || ' WITH GRANT OPTION')
                GROUP BY grantor)
        FROM pg_attribute JOIN pg_class ON oid = attrelid,
            format('ALTER TABLE %s ALTER %I ', rel, col) AS alter_column
        WHERE (attrelid, attname) = (rel, col));
COMMENT ON FUNCTION _gkutm_plain_column_sql IS
    'internal: takes NOT NULL, settings and privileges from a column';

CREATE OR REPLACE FUNCTION _gkutm_columns_sql(tbl regclass, cols name[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    -- NOT NULL on a partitioned table needs it on the partitions first.
    RETURN ARRAY(SELECT unnest(_gkutm_column_sql(rel, col))
        FROM (SELECT * FROM _gkutm_table_tree(tbl), unnest(cols) AS col ORDER BY depth DESC) AS deepest_first)
    || ARRAY(SELECT format('COMMENT ON CONSTRAINT %I ON %s IS ', conname, rel)
        || quote_literal(obj_description(c.oid, 'pg_constraint'))
        FROM _gkutm_table_tree(tbl) JOIN pg_attribute ON attrelid = rel AND attname = ANY (cols)
        JOIN pg_constraint AS c ON (conrelid, contype, conkey[1]) = (rel, 'n', attnum));
COMMENT ON FUNCTION _gkutm_columns_sql IS 'internal: _gkutm_column_sql for a table and all its children';

CREATE OR REPLACE FUNCTION _gkutm_plain_columns_sql(tbl regclass, cols name[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT unnest(_gkutm_plain_column_sql(rel, col))
        FROM (SELECT * FROM _gkutm_table_tree(tbl), unnest(cols) AS col ORDER BY depth) AS parents_first);
COMMENT ON FUNCTION _gkutm_plain_columns_sql IS
    'internal: _gkutm_plain_column_sql for a table and all its children';

CREATE OR REPLACE FUNCTION _gkutm_rename_sql(tbl regclass, cols name[], new_names name[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT format('ALTER TABLE %s RENAME %I TO %I', tbl, col, new_name)
        FROM unnest(cols, new_names) AS c (col, new_name));
COMMENT ON FUNCTION _gkutm_rename_sql IS 'internal: renames columns';

CREATE OR REPLACE FUNCTION _gkutm_drop_columns_sql(tbl regclass, cols name[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    -- A child that declared a column itself keeps it when its parent drops it.
    RETURN ARRAY(SELECT format('ALTER TABLE %s DROP IF EXISTS %I', rel, col)
        FROM _gkutm_table_tree(tbl), unnest(cols) AS col ORDER BY depth);
COMMENT ON FUNCTION _gkutm_drop_columns_sql IS 'internal: drops columns from a table and all its children';

-- A change of type resets a column's storage. Naming it in the same statement lets the rewrite use it.
CREATE OR REPLACE FUNCTION _gkutm_retype_sql(tbl regclass, col name, type text, value text, stored_like name)
    RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('ALTER %I TYPE %s USING %s, %s', col, type, value,
        _gkutm_storage_sql(tbl, stored_like, col));
COMMENT ON FUNCTION _gkutm_retype_sql IS 'internal: clauses that give a column a new type and value';

CREATE OR REPLACE FUNCTION _gkutm_child_storage_sql(tbl regclass, cols name[]) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT format('ALTER TABLE ONLY %s %s', rel, _gkutm_storage_sql(rel, col, col))
        FROM _gkutm_table_tree(tbl), unnest(cols) AS col WHERE depth > 0);
COMMENT ON FUNCTION _gkutm_child_storage_sql IS 'internal: gives the children of a table their own storage back';

CREATE OR REPLACE FUNCTION _gkutm_kept_comments_sql(change _gkutm_change) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT format('COMMENT ON COLUMN %s.%I IS %L', rel, kept,
            format('%I as it was before gkutm migrated it, which gkutm_revert needs', col))
        FROM _gkutm_table_tree(change.tbl), unnest(change.columns, _gkutm_kept_columns(change)) AS c (col, kept)
        WHERE kept IS NOT NULL);
COMMENT ON FUNCTION _gkutm_kept_comments_sql IS 'internal: says what the kept columns are';
