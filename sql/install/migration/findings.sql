-- What an inspection finds. A plan shows the findings as rows, a migration raises them as its error and
-- its warnings, and gkutm_fixes lists the statements that settle them. So these cannot disagree.

--#since 0.3.0
CREATE TYPE _gkutm_finding AS (
    tbl regclass, col name, topic text, item text, row_count bigint, action text, detail text, fix text);
CREATE TYPE _gkutm_declared_change AS (change _gkutm_change, findings _gkutm_finding[]);
--#end
COMMENT ON TYPE _gkutm_finding IS 'internal: one thing that an inspection found, and what happens to it';
COMMENT ON TYPE _gkutm_declared_change IS 'internal: what a kind makes of a declaration';

CREATE OR REPLACE FUNCTION _gkutm_line(
    tbl regclass, col name, topic text, item text, action text, detail text, row_count bigint DEFAULT NULL,
    fix text DEFAULT NULL)
    RETURNS _gkutm_finding LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ROW(tbl, col, topic, item, row_count, action, detail, fix)::_gkutm_finding;
COMMENT ON FUNCTION _gkutm_line IS 'internal: makes a finding';

CREATE OR REPLACE FUNCTION _gkutm_change_line(
    change _gkutm_change, topic text, item text, action text, detail text, row_count bigint DEFAULT NULL,
    fix text DEFAULT NULL)
    RETURNS _gkutm_finding LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN _gkutm_line(change.tbl, change.columns[1], topic, item, action, detail, row_count, fix);
COMMENT ON FUNCTION _gkutm_change_line IS 'internal: makes a finding about a change';

CREATE OR REPLACE FUNCTION _gkutm_column_line(change _gkutm_change, action text, detail text, fix text DEFAULT NULL)
    RETURNS _gkutm_finding LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN _gkutm_change_line(change, 'column', _gkutm_quoted(change.columns), action, detail, NULL, fix);
COMMENT ON FUNCTION _gkutm_column_line IS 'internal: makes a finding about the columns of a change';

CREATE OR REPLACE FUNCTION _gkutm_declare_sql(kind text, VARIADIC arguments text[]) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format('SELECT %s.gkutm_declare_%s(%s)', '@extschema@', kind,
        (SELECT string_agg(quote_literal(argument), ', ') FROM unnest(arguments) AS argument));
END
$$;
COMMENT ON FUNCTION _gkutm_declare_sql IS 'internal: the statement that makes a declaration, as the fix of a finding';

CREATE OR REPLACE FUNCTION _gkutm_any_refusal(findings _gkutm_finding[]) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN EXISTS (SELECT FROM unnest(findings) WHERE action = 'refuse');
COMMENT ON FUNCTION _gkutm_any_refusal IS 'internal: whether some findings stop the work';

-- `work` completes the words "cannot ...". With `many_tables`, findings of rows and columns are
-- shown with their table; the other findings name their object anyway.
CREATE OR REPLACE FUNCTION _gkutm_raise_refusals(work text, findings _gkutm_finding[],
    many_tables boolean DEFAULT false)
    RETURNS void LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    most CONSTANT integer := 50;
    refusals @extschema@._gkutm_finding[] := ARRAY(SELECT f FROM unnest(findings) AS f WHERE action = 'refuse');
    topic text := (refusals[1]).topic;
BEGIN
    IF topic IS NULL THEN
        RETURN;
    END IF;
    RAISE USING
        ERRCODE = CASE topic WHEN 'rows' THEN 'data_exception' WHEN 'column' THEN 'datatype_mismatch'
            WHEN 'dependent' THEN 'dependent_objects_still_exist' WHEN 'server' THEN 'configuration_limit_exceeded'
            WHEN 'portable' THEN 'feature_not_supported' WHEN 'privileges' THEN 'insufficient_privilege'
            WHEN 'dropped column' THEN 'undefined_column'
            ELSE 'object_not_in_prerequisite_state' END,
        MESSAGE = 'cannot ' || work,
        DETAIL = (SELECT string_agg(concat(
                CASE WHEN many_tables AND f.topic IN ('rows', 'column')
                    THEN f.tbl || ' (' || quote_ident(f.col) || '): ' END,
                f.item, ' (' || f.row_count || CASE f.row_count WHEN 1 THEN ' row)' ELSE ' rows)' END,
                ': ', f.detail), E'\n')
            FROM unnest(refusals[:most]) AS f)
            || CASE WHEN cardinality(refusals) > most
                THEN format(E'\nThere are %s more.', cardinality(refusals) - most) ELSE '' END,
        HINT = coalesce((SELECT f.detail FROM unnest(findings) AS f
                WHERE f.topic = 'hint' AND (f.tbl, f.col) = ((refusals[1]).tbl, (refusals[1]).col) LIMIT 1),
            CASE topic WHEN 'rows' THEN 'Correct these rows or make them NULL. gkutm_check finds them all.'
                WHEN 'dependent' THEN 'Drop or change these objects first, and create them again afterwards.'
                ELSE 'Correct this, and call again.' END);
END
$$;
COMMENT ON FUNCTION _gkutm_raise_refusals IS 'internal: raises the refusals among some findings as one error';

-- The conversion itself warns of rows and of a coarse set, so those findings are not repeated.
CREATE OR REPLACE FUNCTION _gkutm_raise_warnings(findings _gkutm_finding[]) RETURNS void LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    finding @extschema@._gkutm_finding;
BEGIN
    FOREACH finding IN ARRAY coalesce(findings, '{}') LOOP
        IF finding.action = 'warn' AND finding.topic NOT IN ('rows', 'accuracy') THEN
            RAISE WARNING USING DETAIL = finding.detail, MESSAGE = CASE finding.topic
                WHEN 'column' THEN format('column %s of table %s', finding.item, finding.tbl)
                ELSE finding.item END || ' needs attention';
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_raise_warnings IS 'internal: raises each warning among some findings';

-- `reason` and `action` are expressions; a row counts if it meets `which_rows` and has a reason.
CREATE OR REPLACE FUNCTION _gkutm_rows_by_reason(change _gkutm_change, topic text, reason text, action text,
    which_rows text DEFAULT 'true')
    RETURNS SETOF _gkutm_finding LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    key text := @extschema@._gkutm_quoted(ARRAY(SELECT col FROM @extschema@._gkutm_key(change.tbl)));
    label text := key;
BEGIN
    IF key = '' AND EXISTS (SELECT FROM pg_inherits WHERE inhparent = change.tbl) THEN
        key := 'tableoid::regclass, ctid';
        label := 'table, ctid';
    ELSIF key = '' THEN
        key := 'ctid';
        label := key;
    END IF;
    RETURN QUERY EXECUTE format($query$
        SELECT $2, $3, $4, reason, count(*), action,
            $1 || string_agg(key, ', ' ORDER BY place) FILTER (WHERE place <= 5)
                || CASE WHEN count(*) > 5 THEN ', ...' ELSE '' END, NULL::text
        FROM (SELECT %1$s, %2$s, (%3$s)::text, row_number() OVER (PARTITION BY %1$s ORDER BY %3$s)
            FROM %4$s WHERE %1$s IS NOT NULL AND %5$s) AS faulty (reason, action, key, place)
        GROUP BY reason, action ORDER BY action, count(*) DESC, reason COLLATE "C"$query$, reason, action, key,
        change.tbl, which_rows)
    USING format('(%s) = ', label), change.tbl, change.columns[1], topic;
END
$$;
COMMENT ON FUNCTION _gkutm_rows_by_reason IS
    'internal: the rows of a change that have some fault, by its reason, with the first few keys';
