-- Tries the constraints of a table on its rows as they will be, so that a call does not fail on what
-- its plan has passed.

CREATE OR REPLACE FUNCTION _gkutm_count_under_path(query text, path text, OUT count bigint)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM pg_catalog.set_config('search_path', path, true);
    EXECUTE query INTO count;
END
$$;
COMMENT ON FUNCTION _gkutm_count_under_path IS 'internal: runs a query for a number under a search path';

-- The server computes only the columns that the query around it reads.
CREATE OR REPLACE FUNCTION _gkutm_future_rows_sql(rel regclass, with_children boolean, changes _gkutm_change[],
    backward boolean) RETURNS text LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp
        SET extra_float_digits = 3 AS $$
DECLARE
    change @extschema@._gkutm_change;
    new_values jsonb := jsonb '{}';
BEGIN
    FOREACH change IN ARRAY coalesce(changes, '{}') LOOP
        change.conversion.portable := false;
        new_values := new_values || jsonb_object(change.columns::text[], CASE WHEN backward
            THEN @extschema@._gkutm_reverted_values_sql(change)
            ELSE (@extschema@._gkutm_new_values(change, false,
                @extschema@._gkutm_identifiers(change.columns))).expressions END);
    END LOOP;
    RETURN format('(SELECT %s FROM %s%s) AS %I',
        string_agg(concat((new_values ->> attname) || ' AS ', quote_ident(attname)), ', ' ORDER BY attnum),
        CASE WHEN NOT with_children THEN 'ONLY ' END, rel, (SELECT relname FROM pg_class WHERE oid = rel))
    FROM pg_attribute WHERE attrelid = rel AND NOT attisdropped AND attnum > 0;
END
$$;
COMMENT ON FUNCTION _gkutm_future_rows_sql IS 'internal: a table as it will be after some changes, for a FROM clause';

-- Counts the rows that break a CHECK, or a NOT NULL constraint of PostgreSQL 18, after some changes. With no
-- changes, it counts the rows that break it now. `new_check` replaces the stored expression.
CREATE OR REPLACE FUNCTION _gkutm_count_violations(constraint_id oid, new_check text, changes _gkutm_change[],
    backward boolean, path text) RETURNS bigint LANGUAGE sql SET search_path = pg_catalog, pg_temp
        SET extra_float_digits = 3
    RETURN (SELECT _gkutm_count_under_path(format('SELECT count(*) FROM %s WHERE NOT (%s)',
            _gkutm_future_rows_sql(conrelid, NOT connoinherit, changes, backward),
            coalesce(new_check, pg_get_expr(conbin, conrelid), (SELECT format('num_nulls(%I) = 0', attname)
                FROM pg_attribute WHERE (attrelid, attnum) = (conrelid, conkey[1])))), path)
        FROM pg_constraint AS c WHERE oid = constraint_id
            AND to_jsonb(c) -> 'conenforced' IS DISTINCT FROM 'false'); -- a column of PostgreSQL 18
COMMENT ON FUNCTION _gkutm_count_violations IS 'internal: how many rows break a constraint';

CREATE OR REPLACE FUNCTION _gkutm_failing_check(d _gkutm_dependent, changes _gkutm_change[], request _gkutm_request)
    RETURNS text
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    failures bigint;
BEGIN
    failures := @extschema@._gkutm_count_violations(d.id, (d.exam).new_check, changes, request.backward, request.path);
    -- Rows that already break a NOT VALID constraint survive a rewrite.
    IF failures > 0 AND NOT (SELECT convalidated FROM pg_constraint WHERE oid = d.id) THEN
        failures := failures - @extschema@._gkutm_count_violations(d.id, NULL, NULL, false, request.path);
    END IF;
    RETURN CASE WHEN failures > 0 THEN format('It fails on %s of the converted rows.', failures) END;
EXCEPTION WHEN data_exception OR internal_error OR plpgsql_error THEN
    RETURN format('It fails on converted rows: %s.', SQLERRM);
END
$$;
COMMENT ON FUNCTION _gkutm_failing_check IS 'internal: tries a CHECK on the rows as they will be';

-- A CHECK that only declares the SRID needs no trial, and one that calls a changing function can have none.
CREATE OR REPLACE FUNCTION _gkutm_check_refusals(changes _gkutm_change[], dependents _gkutm_dependent[],
    request _gkutm_request)
    RETURNS _gkutm_finding[] LANGUAGE sql SET jit = off
    RETURN ARRAY(
        WITH tried AS MATERIALIZED (
            SELECT d, d.title, d.change_numbers AS places FROM unnest(dependents) AS d
            WHERE d.kind = 'check' AND NOT d.inherited AND d.table_depth IS NOT NULL
                AND _gkutm_checked_srid(d.id) IS NULL
                AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, refclassid) = (d.catalog, d.id,
                    'pg_proc'::regclass)
                    AND refobjid IN (SELECT func FROM unnest(changes))))
        SELECT _gkutm_change_line(changes[places[1]], 'dependent', title, 'refuse', reason)
        FROM tried, _gkutm_failing_check(d, ARRAY(SELECT changes[n] FROM unnest(places) AS n), request) AS reason
        WHERE reason IS NOT NULL);
COMMENT ON FUNCTION _gkutm_check_refusals IS 'internal: the CHECK constraints that converted rows would break';

-- Rounding can make two values equal, and the new SRID may be in its column already. Geometries that
-- keep all their digits stay distinct, so they need no trial.
CREATE OR REPLACE FUNCTION _gkutm_unique_refusals(changes _gkutm_change[], dependents _gkutm_dependent[],
    request _gkutm_request) RETURNS _gkutm_finding[] LANGUAGE sql SET search_path = pg_catalog, pg_temp SET jit = off
    RETURN ARRAY(
        WITH tried AS MATERIALIZED (
            SELECT title, indrelid, relkind, own, pg_get_expr(indpred, indrelid) AS predicate,
                (SELECT string_agg('(' || pg_get_indexdef(indexrelid, n, false) || ')', ', ')
                    FROM generate_series(1, indnkeyatts) AS n) AS keys
            FROM unnest(dependents) AS d
            JOIN pg_index ON indexrelid = d.id AND d.kind IN ('index', 'key')
            JOIN pg_class AS t ON t.oid = indrelid,
                LATERAL (SELECT ARRAY(SELECT changes[n] FROM unnest(change_numbers) AS n)) AS c (own)
            WHERE indisunique AND NOT inherited AND table_depth IS NOT NULL
                AND EXISTS (SELECT FROM unnest(own) AS o WHERE o.kind <> 'geometry' OR o.options ? 'decimals'))
        SELECT _gkutm_change_line(own[1], 'dependent', title, 'refuse',
            format('%s of the converted values would be there more than once.', repeated))
        FROM tried, _gkutm_count_under_path(format(
            'SELECT count(*) FROM (SELECT FROM %s WHERE num_nulls(%s) = 0 AND %s GROUP BY %2$s HAVING count(*) > 1) '
            'AS repeated',
            _gkutm_future_rows_sql(indrelid, relkind = 'p', own, request.backward), keys, coalesce(predicate, 'true')),
            request.path) AS repeated
        WHERE repeated > 0);
COMMENT ON FUNCTION _gkutm_unique_refusals IS 'internal: the unique indexes that converted rows would break';

CREATE OR REPLACE FUNCTION _gkutm_batch_refusals(change _gkutm_change, path text) RETURNS _gkutm_finding[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    tree oid[] := ARRAY(SELECT rel FROM @extschema@._gkutm_table_tree(change.tbl));
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_change_line(change, 'table', rel::regclass::text, 'refuse', format(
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
                    WHERE (attrelid, attnum) = (conrelid, conkey[1]) AND attname = ANY (change.columns[:2]))))
        SELECT @extschema@._gkutm_change_line(change, 'dependent', title, 'refuse',
            format('It is NOT VALID, and the rows that break it (%s) cannot be updated in batches.', failures))
        FROM not_valid, @extschema@._gkutm_count_violations(oid, NULL, NULL, false, path) AS failures
        WHERE failures > 0 ORDER BY oid);
END
$$;
COMMENT ON FUNCTION _gkutm_batch_refusals IS 'internal: what would make the batches of an online migration fail';

-- `rows_convert` tells that no row was refused. Constraints can be tried only then.
CREATE OR REPLACE FUNCTION _gkutm_object_refusals(changes _gkutm_change[], dependents _gkutm_dependent[],
    request _gkutm_request, rows_convert boolean)
    RETURNS _gkutm_finding[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    covered integer[] := ARRAY(SELECT inner_n FROM @extschema@._gkutm_covered_changes(changes));
    refusals @extschema@._gkutm_finding[] := ARRAY(SELECT unnest(@extschema@._gkutm_table_refusals(changes[n], request))
            FROM generate_subscripts(changes, 1) AS n WHERE (changes[n]).tbl IS NOT NULL AND n <> ALL (covered))
        || @extschema@._gkutm_dependent_refusals(changes, dependents, request.backward);
BEGIN
    IF rows_convert THEN
        dependents := ARRAY(SELECT d FROM unnest(dependents) AS d WHERE d.title NOT IN (SELECT item
            FROM unnest(refusals)));
        refusals := refusals || @extschema@._gkutm_check_refusals(changes, dependents, request)
            || @extschema@._gkutm_unique_refusals(changes, dependents, request);
    END IF;
    RETURN refusals || CASE WHEN request.online THEN @extschema@._gkutm_batch_refusals(changes[1], request.path) END;
END
$$;
COMMENT ON FUNCTION _gkutm_object_refusals IS 'internal: all that the tables and the dependents of some changes refuse';
