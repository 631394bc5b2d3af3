-- The SRID in the body of a function. The server keeps most bodies as text, so the SRID is replaced as
-- text, wherever it stands as a whole number. CREATE OR REPLACE keeps the function's OID, owner and rights.
--
-- No body is saved. The change notes which SRID stood at each place, and the revert puts those back.

CREATE OR REPLACE FUNCTION gkutm_declare_function(func regprocedure) RETURNS void LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    f record;
BEGIN
    SELECT proowner, lanname INTO f FROM pg_proc JOIN pg_language AS l ON l.oid = prolang WHERE pg_proc.oid = func;
    IF NOT FOUND THEN
        RAISE undefined_function USING MESSAGE = format('function %s does not exist', coalesce(func::text, 'NULL'));
    ELSIF NOT pg_has_role(f.proowner, 'USAGE') THEN
        RAISE insufficient_privilege USING MESSAGE = format('must be owner of function %s', func);
    ELSIF f.lanname IN ('c', 'internal') OR @extschema@._gkutm_in_extension('pg_proc', func) THEN
        RAISE wrong_object_type USING MESSAGE = format('function %s has no body that gkutm could change', func),
            DETAIL = 'It is written in C, or it belongs to an extension.';
    END IF;
    PERFORM @extschema@._gkutm_declare('function', NULL, NULL, '{}', new_func => func);
END
$$;
COMMENT ON FUNCTION gkutm_declare_function IS 'declares that the old SRID in the body of a function is an SRID';

-- The definition in two parts, so that a number in the function's name stays as it is.
CREATE OR REPLACE FUNCTION _gkutm_function_text(func regprocedure, OUT head text, OUT body text)
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET quote_all_identifiers = off
BEGIN ATOMIC
    SELECT left(definition, size), rtrim(substr(definition, size + 1), E'\n')
    FROM pg_proc, pg_get_functiondef(oid) AS definition, format('%s.%I(', pronamespace::regnamespace, proname) AS name,
        LATERAL (SELECT strpos(definition, name) + length(name) - 1) AS s (size)
    WHERE oid = func;
END;
COMMENT ON FUNCTION _gkutm_function_text IS
    'internal: the statement that creates a function, up to its arguments and from there on';

CREATE OR REPLACE FUNCTION _gkutm_srids_in_text(body text, srids integer[]) RETURNS integer[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY(SELECT found[1]::integer FROM regexp_matches(body, _gkutm_srid_pattern(srids), 'g') AS found);
COMMENT ON FUNCTION _gkutm_srids_in_text IS 'internal: each place in a text that holds one of some SRIDs';

-- If the function has been edited so that the places no longer fit, all get the most frequent old SRID.
CREATE OR REPLACE FUNCTION _gkutm_function_sql(change _gkutm_change, backward boolean, originals text[],
    OUT result _gkutm_new_values)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    conversion @extschema@._gkutm_conversion := change.conversion;
    parts record := @extschema@._gkutm_function_text(change.func);
    pieces text[] := regexp_split_to_array(parts.body,
        @extschema@._gkutm_srid_pattern(CASE WHEN backward THEN ARRAY[conversion.to_srid]
            ELSE conversion.from_srids END));
    earlier integer[] := ARRAY(SELECT jsonb_array_elements_text(change.options -> 'srids')::integer);
BEGIN
    result.expressions := ARRAY[parts.head || (
        SELECT string_agg(concat(CASE WHEN place = 1 THEN NULL WHEN NOT backward THEN conversion.to_srid
            WHEN cardinality(earlier) = cardinality(pieces) - 1 THEN earlier[place - 1]
            ELSE conversion.from_srids[1] END, piece), '' ORDER BY place)
        FROM unnest(pieces) WITH ORDINALITY AS p (piece, place))];
END
$$;
COMMENT ON FUNCTION _gkutm_function_sql IS 'internal: the new definition of a function';

-- What was computed with the function and is stored would keep the old SRID. Unless it is built again
-- anyway, as a dependent of a converted column, the function is refused.
CREATE OR REPLACE FUNCTION _gkutm_function_change_lines(change _gkutm_change, dependents _gkutm_dependent[],
    backward boolean)
    RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    parts record := @extschema@._gkutm_function_text(change.func);
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_change_line(change, 'function', @extschema@._gkutm_title(change), action, detail)
        FROM unnest(string_to_array(parts.head || parts.body, E'\n'),
                string_to_array((@extschema@._gkutm_function_sql(change, backward, NULL)).expressions[1], E'\n'))
                    AS l (was, becomes),
            LATERAL (SELECT 'convert', btrim(becomes, E' \t\r')
                UNION ALL SELECT 'warn', format('This line also holds a number that may be a coordinate: %s',
                    btrim(was))
                WHERE regexp_replace(was, @extschema@._gkutm_srid_pattern((change.conversion).from_srids), '',
                    'g') ~ '(?<![0-9.])[0-9]{6}'
            ) AS line (action, detail)
        WHERE was <> becomes)
    || ARRAY(
        SELECT @extschema@._gkutm_change_line(change, 'dependent', @extschema@._gkutm_title(change), 'refuse', reason)
        FROM (SELECT format('It belongs to role %s.', proowner::regrole) FROM pg_proc
                WHERE oid = change.func AND NOT pg_has_role(proowner, 'USAGE')
            UNION ALL SELECT format('Its results are stored in %s.', pg_describe_object(classid, objid, 0))
                FROM pg_depend
                WHERE (refclassid, refobjid) = ('pg_proc'::regclass, change.func)
                    AND (classid = 'pg_class'::regclass OR classid = 'pg_attrdef'::regclass AND EXISTS (
                        SELECT FROM pg_attrdef JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
                        WHERE oid = objid AND attgenerated <> ''))
                    AND (classid, objid) NOT IN (SELECT catalog, id FROM unnest(dependents))) AS r (reason));
END
$$;
COMMENT ON FUNCTION _gkutm_function_change_lines IS
    'internal: the lines of a function that change, and what keeps it from changing';

CREATE OR REPLACE FUNCTION _gkutm_inspect_function(draft _gkutm_change, geometries _gkutm_change[],
    OUT result _gkutm_declared_change)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    conversion @extschema@._gkutm_conversion := draft.conversion;
    srids integer[] :=
        @extschema@._gkutm_srids_in_text((@extschema@._gkutm_function_text(draft.func)).body, conversion.from_srids
            || conversion.to_srid);
BEGIN
    draft.options := jsonb_build_object('srids', srids);
    IF srids && conversion.from_srids THEN
        result.change := draft;
    ELSE
        result.findings := ARRAY[@extschema@._gkutm_change_line(draft, 'function', @extschema@._gkutm_title(draft),
            'warn',
            'It was declared, but it does not hold the old SRID.')];
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_function IS 'internal: finds the places of the SRID in a declared function';
