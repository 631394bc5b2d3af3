
-- What depends on the columns, and whether it can be carried over.

CREATE OR REPLACE FUNCTION _gkutm_dependent_ids(tbl regclass, cols name[])
    RETURNS TABLE (catalog regclass, id oid, depth integer)
    LANGUAGE sql STABLE PARALLEL SAFE ROWS 20
BEGIN ATOMIC
    WITH RECURSIVE walk (catalog, id, part, depth) AS (
        SELECT 'pg_class'::regclass::oid, attrelid, attnum::integer, 0
        FROM _gkutm_tree(tbl) JOIN pg_attribute ON attrelid = rel AND attname = ANY (cols)
        UNION
        -- A view depends on things through its rule. Views can form a circle, hence the limit.
        SELECT CASE WHEN view IS NULL THEN classid ELSE 'pg_class'::regclass END, coalesce(view, objid),
            CASE WHEN view IS NULL THEN objsubid ELSE 0 END, depth + 1
        FROM walk, LATERAL (
            SELECT classid, objid, objsubid, (SELECT ev_class FROM pg_rewrite
                    WHERE classid = 'pg_rewrite'::regclass AND oid = objid AND rulename = '_RETURN')
            FROM pg_depend
            WHERE (refclassid, refobjid) = (catalog, id) AND part IN (0, refobjsubid)
            OFFSET 0) AS next (classid, objid, objsubid, view)
        WHERE depth <= 200 AND view IS DISTINCT FROM id
    )
    SELECT catalog::regclass, id, max(depth) FROM walk WHERE depth > 0 GROUP BY catalog, id;
END;
COMMENT ON FUNCTION _gkutm_dependent_ids IS 'internal: follows pg_depend from some columns';

CREATE OR REPLACE FUNCTION _gkutm_policy_sql(policy oid) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT format('CREATE POLICY %I ON %s AS %s FOR %s TO %s%s%s', polname, polrelid::regclass,
            CASE WHEN polpermissive THEN 'PERMISSIVE' ELSE 'RESTRICTIVE' END,
            CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE'
                WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
            (SELECT string_agg(CASE role WHEN 0 THEN 'PUBLIC' ELSE role::regrole::text END, ', ')
                FROM unnest(polroles) AS role),
            ' USING (' || pg_get_expr(polqual, polrelid) || ')',
            ' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')')
        FROM pg_policy WHERE oid = policy);
COMMENT ON FUNCTION _gkutm_policy_sql IS 'internal: the statement that makes a policy';

-- A kind of NULL is one that a migration does not understand. The index of a constraint stands for
-- both. Definitions name every schema, and print numbers in full. It is VOLATILE, or the planner
-- would run it for an estimate, under a snapshot that may still show dropped objects.
CREATE OR REPLACE FUNCTION _gkutm_dependents(tbl regclass, cols name[]) RETURNS _gkutm_dependent[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3
    SET DateStyle = ISO SET quote_all_identifiers = off SET jit = off AS $$
BEGIN
    RETURN ARRAY(
        SELECT (found.catalog, found.id, known.kind, known.name,
            coalesce(known.title, pg_describe_object(found.catalog, found.id, 0)), known.rel, found.depth,
            coalesce(known.inherited, false), known.definition)::@extschema@._gkutm_dependent
        FROM @extschema@._gkutm_dependent_ids(tbl, cols) AS found
        LEFT JOIN LATERAL (
            SELECT CASE relkind WHEN 'v' THEN 'view' ELSE 'materialized view' END, relname, NULL, oid, false,
                rtrim(pg_get_viewdef(oid), ';')
            FROM pg_class WHERE (tableoid, oid) = (found.catalog, found.id) AND relkind IN ('v', 'm')
            UNION ALL
            SELECT CASE WHEN i.relnamespace = 'pg_toast'::regnamespace THEN 'part'
                    WHEN c.oid IS NULL THEN 'index' ELSE 'key' END,
                i.relname, pg_describe_object(c.tableoid, c.oid, 0), indrelid, i.relispartition,
                coalesce(pg_get_constraintdef(c.oid), pg_get_indexdef(i.oid))
            FROM pg_class AS i JOIN pg_index ON indexrelid = i.oid
            LEFT JOIN pg_constraint AS c ON (conrelid, conindid) = (indrelid, i.oid)
                AND contype IN ('p', 'u', 'x')
            WHERE (i.tableoid, i.oid) = (found.catalog, found.id)
            UNION ALL
            SELECT CASE contype WHEN 'c' THEN 'check' WHEN 'f' THEN 'foreign key' ELSE 'part' END,
                conname, NULL, conrelid, NOT conislocal, pg_get_constraintdef(oid)
            FROM pg_constraint WHERE (tableoid, oid) = (found.catalog, found.id) AND conrelid <> 0
            UNION ALL
            SELECT CASE WHEN tgisinternal AND tgconstraint <> 0 THEN 'part' ELSE 'trigger' END,
                tgname, NULL, tgrelid, tgparentid <> 0, pg_get_triggerdef(oid)
            FROM pg_trigger WHERE (tableoid, oid) = (found.catalog, found.id)
            UNION ALL
            SELECT 'rule', rulename, NULL, ev_class, false, pg_get_ruledef(oid)
            FROM pg_rewrite WHERE (tableoid, oid) = (found.catalog, found.id)
            UNION ALL
            SELECT 'policy', polname, NULL, polrelid, false, @extschema@._gkutm_policy_sql(oid)
            FROM pg_policy WHERE (tableoid, oid) = (found.catalog, found.id)
            UNION ALL
            SELECT 'statistics', stxname, NULL, stxrelid, false, pg_get_statisticsobjdef(oid)
            FROM pg_statistic_ext WHERE (tableoid, oid) = (found.catalog, found.id)
            UNION ALL
            SELECT CASE WHEN relkind = 'v' THEN 'view default' WHEN attgenerated <> '' THEN 'generated'
                    ELSE 'default' END,
                attname, CASE WHEN attgenerated <> '' THEN pg_describe_object(c.tableoid, c.oid, adnum) END,
                adrelid, false, pg_get_expr(adbin, adrelid)
            FROM pg_attrdef AS d JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
            JOIN pg_class AS c ON c.oid = adrelid
            WHERE (d.tableoid, d.oid) = (found.catalog, found.id)
            UNION ALL
            -- Row types, array types and TOAST tables come and go with their owner.
            SELECT 'part', NULL, NULL, NULL, false, NULL FROM pg_depend
            WHERE (classid, objid, objsubid, deptype) = (found.catalog, found.id, 0, 'i')
                AND (classid = 'pg_type'::regclass
                    OR EXISTS (SELECT FROM pg_class WHERE (tableoid, oid, relkind) = (classid, objid, 't')))
        ) AS known (kind, name, title, rel, inherited, definition) ON true
        WHERE known.kind IS DISTINCT FROM 'part'
        ORDER BY found.depth, found.id);
END
$$;
COMMENT ON FUNCTION _gkutm_dependents IS 'internal: the objects that depend on some columns';

CREATE OR REPLACE FUNCTION _gkutm_users_dependents(job gkutm_migrations, cols name[]) RETURNS _gkutm_dependent[]
    LANGUAGE sql
    RETURN ARRAY(SELECT d FROM unnest(_gkutm_dependents(job.tbl, cols)) AS d
        WHERE starts_with(d.name, _gkutm_prefix(job)) IS NOT TRUE);
COMMENT ON FUNCTION _gkutm_users_dependents IS 'internal: the dependents that a job did not make itself';

CREATE OR REPLACE FUNCTION _gkutm_digest(d _gkutm_dependent) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN left(encode(sha256(convert_to(d.name || ' ' || d.definition, getdatabaseencoding())), 'hex'), 16);
COMMENT ON FUNCTION _gkutm_digest IS 'internal: tells one definition from another';

CREATE OR REPLACE FUNCTION _gkutm_checked_srid(d _gkutm_dependent, col name) RETURNS integer
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT part[2]::integer
        FROM regexp_match(d.definition,
            '^CHECK [(][(](?:"(?:[^"]|"")+"|[^ ()]+)[.]st_srid[(](.*)[)] '
            '= ([0-9]{1,6})[)][)][ A-Z]*$') AS part
        WHERE d.kind = 'check' AND part[1] IN (col, '"' || replace(col, '"', '""') || '"'));
COMMENT ON FUNCTION _gkutm_checked_srid IS 'internal: the N of CHECK (st_srid(col) = N), else NULL';

CREATE OR REPLACE FUNCTION _gkutm_pattern(literal text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN regexp_replace(literal, '[][(){}.*+?^$|' || E'\\\\]', E'\\\\\\&', 'g');
COMMENT ON FUNCTION _gkutm_pattern IS 'internal: a regular expression for exactly this text';

-- A definition is only text, so this knows the usual ways to write an SRID or a coordinate.
CREATE OR REPLACE FUNCTION _gkutm_old_values(job gkutm_migrations, d _gkutm_dependent, backward boolean)
    RETURNS text LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    srids integer[] := CASE WHEN backward THEN ARRAY[job.to_srid] ELSE ARRAY(
        SELECT srid FROM @extschema@.gkutm_systems
        WHERE datum = (@extschema@.gkutm_describe(job.params)).source_datum) END;
    any_srid text := '(' || array_to_string(srids, '|') || ')';
    number text := '[(]*''?([0-9]{6,8}(?:[.][0-9]+)?)(?![0-9])';
    lead text;
    held text;
BEGIN
    IF NOT backward AND d.definition ~ '[.]_gkutm_forward[(]' THEN
        RETURN 'It converts the column already. Remove the view and its index with gkutm_drop_view.';
    ELSIF d.definition ~ (CASE WHEN backward THEN '[.]utm_to_gk[(]' ELSE '[.]gk_to_(utm|wgs84)[(]' END) THEN
        RETURN 'It converts coordinates, and would convert them twice.';
    END IF;

    held := coalesce(substring(d.definition, ', ?' || any_srid || '[)]'),
        substring(d.definition, 'SRID=' || any_srid || ';'),
        substring(d.definition, 'st_srid[(][^=]*[)] (?:=|<>) (?:A[A-Z]+ [(]ARRAY[[][0-9, ]*)?' || any_srid
            || '[]),]'));
    IF held IS NOT NULL THEN
        RETURN format('It holds the old SRID %s.', held);
    END IF;

    IF EXISTS (
        SELECT FROM regexp_matches(d.definition,
            '''(0[01][0-9A-F]{16,})''::(?:"[^"]+"|[^ ."]+)[.]geometry[[:>:]]', 'g') AS m
        WHERE @extschema@._gkutm_literal_srid(m[1]) = ANY (srids || 0))
    THEN
        RETURN 'It holds a geometry in the old system.';
    END IF;

    -- Rows are a better test of a CHECK: a range of northings often suits both systems.
    IF d.kind = 'check' AND (backward OR job.row_count > 0) THEN
        RETURN NULL;
    END IF;
    FOREACH lead IN ARRAY ARRAY[
        'st_[xy](?:min|max)?[(][^<>=,]*[)] [<>=+-]+ ',
        'st_(?:makeenvelope|makepoint|point[zm]*)[(]',
        '(?:POINT|LINESTRING|POLYGON|BOX|BOX3D)[ ZM]*[(]']
        || ARRAY(SELECT '[ (.]' || @extschema@._gkutm_pattern(quote_ident(col))
            || '(?:[)]::[a-z ]+)? [<>=+-]+ '
            FROM unnest(job.columns) AS col)
    LOOP
        held := substring(d.definition, lead || number);
        IF held IS NOT NULL THEN
            RETURN format('It holds the old coordinate %s.', held);
        END IF;
    END LOOP;
    RETURN NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_old_values IS 'internal: why a definition holds for the old system only';

CREATE OR REPLACE FUNCTION _gkutm_foreign_grantor(acl aclitem[]) RETURNS regrole LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT min(grantor) FROM aclexplode(acl) WHERE NOT pg_has_role(session_user, grantor, 'MEMBER'));
COMMENT ON FUNCTION _gkutm_foreign_grantor IS 'internal: a grantor in whose name the caller cannot grant';

CREATE OR REPLACE FUNCTION _gkutm_missing_right(d _gkutm_dependent) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    owner regrole;
    schema regnamespace;
    grantor regrole;
BEGIN
    IF d.kind = 'statistics' THEN
        SELECT stxowner, stxnamespace INTO owner, schema FROM pg_statistic_ext WHERE oid = d.id;
    ELSE
        SELECT relowner, relnamespace INTO owner, schema FROM pg_class WHERE oid = d.rel;
    END IF;
    IF d.kind IN ('view', 'materialized view') THEN
        SELECT min(@extschema@._gkutm_foreign_grantor(acl)) INTO grantor
        FROM (SELECT relacl FROM pg_class WHERE oid = d.id
            UNION ALL SELECT attacl FROM pg_attribute WHERE attrelid = d.id) AS acls (acl);
    END IF;
    RETURN CASE
        WHEN pg_is_other_temp_schema(schema) THEN 'It is a temporary object of another session.'
        WHEN NOT pg_has_role(owner, 'USAGE') THEN format('It belongs to role %s.', owner)
        WHEN grantor IS NOT NULL THEN format('It has privileges that role %s granted.', grantor)
        WHEN d.kind NOT IN ('view', 'materialized view', 'index', 'key', 'statistics')
            OR schema = pg_my_temp_schema() THEN NULL
        WHEN NOT has_schema_privilege(schema, 'CREATE') THEN format('It needs CREATE on schema %s.', schema)
        WHEN d.kind LIKE '%view' AND NOT has_schema_privilege(owner, schema, 'CREATE')
            AND NOT (SELECT rolsuper FROM pg_roles WHERE rolname = current_user)
            THEN format('Its owner %s needs CREATE on schema %s.', owner, schema) END;
END
$$;
COMMENT ON FUNCTION _gkutm_missing_right IS 'internal: why the caller cannot make an object anew';

CREATE OR REPLACE FUNCTION _gkutm_objection(job gkutm_migrations, d _gkutm_dependent, backward boolean)
    RETURNS text LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET quote_all_identifiers = off AS $$
BEGIN
    RETURN coalesce(
        CASE
            WHEN d.kind = 'foreign key' THEN 'A foreign key on coordinates would no longer match.'
            WHEN d.kind = 'generated' THEN 'A generated column cannot be carried over.'
            WHEN d.kind = 'default' THEN 'A default would stay in the old system.'
            WHEN d.catalog = 'pg_publication_rel'::regclass
                THEN 'Its column list or row filter names the column.'
            WHEN d.depth >= 200 THEN 'It depends on a circle of views.'
            WHEN d.kind IS NULL THEN 'An object of this kind cannot be carried over.'
            WHEN EXISTS (SELECT FROM pg_depend WHERE (classid, objid) = (d.catalog, d.id)
                AND deptype IN ('e', 'x'))
                THEN 'It belongs to an extension.'
            WHEN EXISTS (SELECT FROM pg_seclabel WHERE (classoid, objoid) = (d.catalog, d.id))
                THEN 'It has a security label.'
            WHEN d.kind IN ('index', 'key') AND EXISTS (SELECT FROM pg_index JOIN pg_class ON oid = indexrelid
                    WHERE oid = d.id AND relkind = 'i' AND NOT indisvalid)
                THEN 'It is invalid.'
            WHEN job.online AND EXISTS (SELECT FROM @extschema@._gkutm_tree(job.tbl)
                    WHERE d.kind IN ('view', 'materialized view', 'rule', 'policy')
                        AND d.definition ~ (@extschema@._gkutm_pattern(rel::text) || ' ("[^"]+"|[^ (]+)[(]'))
                THEN 'It renames the table''s columns by position, and the column moves.'
        END,
        @extschema@._gkutm_missing_right(d),
        CASE
            WHEN @extschema@._gkutm_checked_srid(d, job.columns[1]) IS NOT NULL THEN
                CASE WHEN backward AND (SELECT count(DISTINCT s) FROM unnest(job.from_srids) AS s) <> 1
                    THEN 'It allows one SRID, and the column had several.' END
            WHEN backward AND @extschema@._gkutm_digest(d) = ANY (job.carried) THEN NULL
            ELSE @extschema@._gkutm_old_values(job, d, backward)
        END);
END
$$;
COMMENT ON FUNCTION _gkutm_objection IS 'internal: why an object cannot be carried over; NULL if it can';

CREATE OR REPLACE FUNCTION _gkutm_table_objections(job gkutm_migrations) RETURNS SETOF _gkutm_finding
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    tree oid[] := ARRAY(SELECT rel FROM @extschema@._gkutm_tree(job.tbl));
BEGIN
    RETURN QUERY
    SELECT 'table', c.oid::regclass::text, NULL::bigint, 'refuse', reason
    FROM pg_class AS c, LATERAL (
        SELECT 'It is a foreign table. Convert its rows on their own server.' WHERE relkind = 'f'
        UNION ALL SELECT format('It belongs to role %s.', relowner::regrole)
            WHERE NOT pg_has_role(relowner, 'USAGE')
        UNION ALL SELECT format('Its columns are those of type %s.', reloftype::regtype) WHERE reloftype <> 0
        UNION ALL SELECT format('It inherits column %I from %s. Migrate that table.', attname,
            inhparent::regclass)
            FROM pg_inherits JOIN pg_attribute ON attrelid = inhparent AND attname = ANY (job.columns)
            WHERE inhrelid = c.oid AND inhparent <> ALL (tree)
        UNION ALL SELECT format('Column %I is part of its partition key.', attname)
            FROM pg_attribute JOIN pg_depend
                ON (classid, objid, objsubid, deptype) = (c.tableoid, attrelid, attnum, 'i')
            WHERE attrelid = c.oid AND attname = ANY (job.columns)
        UNION ALL SELECT format('Column %I has privileges that role %s granted.', attname, grantor)
            FROM pg_attribute, @extschema@._gkutm_foreign_grantor(attacl) AS grantor
            WHERE job.online AND attrelid = c.oid AND attname = ANY (job.columns) AND grantor <> relowner
        UNION ALL SELECT format('Column %I has a security label.', attname)
            FROM pg_attribute JOIN pg_seclabel
                ON (classoid, objoid, objsubid) = (c.tableoid, attrelid, attnum)
            WHERE job.online AND attrelid = c.oid AND attname = ANY (job.columns)
        UNION ALL SELECT format('Its rows are stored in %s.', pg_describe_object(classid, objid, objsubid))
            FROM pg_depend
            WHERE refclassid = 'pg_type'::regclass AND objsubid > 0
                AND refobjid = ANY (ARRAY[c.reltype, (SELECT typarray FROM pg_type WHERE oid = c.reltype)])
                AND (SELECT relkind IN ('r', 'p', 'm') FROM pg_class WHERE oid = objid)
    ) AS objection (reason)
    WHERE c.oid = ANY (tree) ORDER BY c.oid;
END
$$;
COMMENT ON FUNCTION _gkutm_table_objections IS 'internal: what keeps the tables themselves from changing';

CREATE OR REPLACE FUNCTION _gkutm_objections(job gkutm_migrations, dependents _gkutm_dependent[], backward boolean)
    RETURNS _gkutm_finding[] LANGUAGE sql STABLE
    RETURN ARRAY(SELECT f FROM _gkutm_table_objections(job) AS f) || ARRAY(
        SELECT ('dependent', d.title, NULL, 'refuse', reason)::_gkutm_finding
        FROM unnest(dependents) AS d, _gkutm_objection(job, d, backward) AS reason
        WHERE reason IS NOT NULL AND NOT d.inherited);
COMMENT ON FUNCTION _gkutm_objections IS 'internal: the refusals that the catalogs alone show';

CREATE OR REPLACE FUNCTION _gkutm_in_the_way(job gkutm_migrations, cols name[]) RETURNS _gkutm_finding[]
    LANGUAGE sql
    RETURN ARRAY(
        SELECT ('dependent', d.title, NULL, 'refuse',
            format('It uses %s, which will be gone.', _gkutm_quoted(cols)))::_gkutm_finding
        FROM unnest(_gkutm_users_dependents(job, cols)) AS d WHERE NOT d.inherited);
COMMENT ON FUNCTION _gkutm_in_the_way IS 'internal: refuses what users built on kept or shadow columns';

CREATE OR REPLACE FUNCTION _gkutm_refuse(job gkutm_migrations, verb text, findings _gkutm_finding[]) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    refusals @extschema@._gkutm_finding[] := ARRAY(SELECT f FROM unnest(findings) AS f
        WHERE f.action = 'refuse');
    topic text := refusals[1].topic;
BEGIN
    IF topic IS NULL THEN
        RETURN;
    END IF;
    RAISE USING
        ERRCODE = CASE topic WHEN 'rows' THEN 'data_exception' WHEN 'column' THEN 'datatype_mismatch'
            WHEN 'dependent' THEN 'dependent_objects_still_exist' ELSE 'object_not_in_prerequisite_state' END,
        MESSAGE = format('cannot %s %s', verb, @extschema@._gkutm_subject(job)),
        DETAIL = (SELECT string_agg(concat(f.item, ' (' || f.row_count
                || CASE f.row_count WHEN 1 THEN ' row)' ELSE ' rows)' END, ': ', f.detail), E'\n')
            FROM unnest(refusals) AS f),
        HINT = CASE topic WHEN 'rows' THEN 'Correct these rows or make them NULL. gkutm_check finds them all.'
            WHEN 'dependent' THEN 'Drop or change these objects first, and make them anew afterwards.'
            ELSE 'Put this right, and call again.' END;
END
$$;
COMMENT ON FUNCTION _gkutm_refuse IS 'internal: raises the refusals of a plan as one error';
