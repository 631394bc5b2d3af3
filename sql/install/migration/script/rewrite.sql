-- The script of a migration or a revert in one transaction. Each table is rewritten once, by one
-- ALTER TABLE for all its columns. That fires no trigger and leaves no dead rows, as an UPDATE would.

-- Every USING reads the row as it was, so a kept column gets the old value.
CREATE OR REPLACE FUNCTION _gkutm_migration_parts(change _gkutm_change, OUT before text[], OUT clauses text[],
    OUT after text[]) LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    guard record := @extschema@._gkutm_guard_sql(change);
BEGIN
    before := @extschema@._gkutm_save_originals_sql(change);
    clauses := ARRAY(
        SELECT unnest(ARRAY[@extschema@._gkutm_retype_sql(change.tbl, col, @extschema@._gkutm_type_sql(change,
            axis::integer, true), value, col),
            CASE WHEN kept IS NOT NULL THEN @extschema@._gkutm_retype_sql(change.tbl, kept,
                @extschema@._gkutm_hidden_type_sql(change, axis::integer), quote_ident(col), col) END])
        FROM unnest(change.columns, @extschema@._gkutm_kept_columns(change), (@extschema@._gkutm_new_values(change,
            false, @extschema@._gkutm_old_values_sql(change))).expressions)
            WITH ORDINALITY AS c (col, kept, value, axis)) || guard.clause;
    after := @extschema@._gkutm_child_storage_sql(change.tbl, change.columns)
        || @extschema@._gkutm_kept_comments_sql(change) || guard.comment;
END
$$;
COMMENT ON FUNCTION _gkutm_migration_parts IS 'internal: the share of one change in the script of a migration';

-- An unedited row gets its original. Any other is converted back.
CREATE OR REPLACE FUNCTION _gkutm_reverted_values_sql(change _gkutm_change) RETURNS text[] LANGUAGE sql STABLE
    RETURN ARRAY(
        SELECT CASE WHEN original IS NULL THEN converted ELSE format('coalesce(%s, %s)', original, converted) END
        FROM _gkutm_restore_sql(change), unnest(restored, (_gkutm_new_values(change, true, former)).expressions)
            WITH ORDINALITY AS v (original, converted, axis) ORDER BY axis);
COMMENT ON FUNCTION _gkutm_reverted_values_sql IS 'internal: the values of the columns of a change after its revert';

-- Of the converted and the kept column the first stays, so that the order of the columns is as it was.
-- After an online migration that is the kept one. The other is emptied in the rewrite, because
-- dropping it would not free its space. `covered` are the partitions that have their own originals, the deepest last.
CREATE OR REPLACE FUNCTION _gkutm_revert_parts(change _gkutm_change, covered _gkutm_change[], OUT before text[],
    OUT clauses text[], OUT after text[])
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    kept name[] := @extschema@._gkutm_kept_columns(change);
    kept_is_first boolean := (SELECT attname = kept[1] FROM pg_attribute
        WHERE attrelid = change.tbl AND attname IN (change.columns[1], kept[1]) ORDER BY attnum LIMIT 1) IS TRUE;
    staying name[] := CASE WHEN kept_is_first THEN kept ELSE change.columns END;
    going name[] := CASE WHEN kept_is_first THEN change.columns ELSE kept END;
    new_values text[] := @extschema@._gkutm_reverted_values_sql(change);
    part @extschema@._gkutm_change;
BEGIN
    FOREACH part IN ARRAY covered LOOP
        new_values := ARRAY(SELECT format('CASE WHEN %s THEN %s ELSE %s END',
            @extschema@._gkutm_rows_of_sql(ARRAY[part.tbl::oid]), own, other)
            FROM unnest(@extschema@._gkutm_reverted_values_sql(part), new_values) AS v (own, other));
    END LOOP;
    clauses := ARRAY(
        SELECT unnest(ARRAY[@extschema@._gkutm_retype_sql(change.tbl, staying[axis], @extschema@._gkutm_type_sql(change,
            axis, false), new_values[axis], change.columns[axis]),
            'ALTER ' || quote_ident(going[axis]) || format(' TYPE %s USING NULL',
                @extschema@._gkutm_hidden_type_sql(change, axis))])
        FROM generate_subscripts(change.columns, 1) AS axis);

    after := @extschema@._gkutm_drop_columns_sql(change.tbl, going);
    IF kept_is_first THEN
        before := @extschema@._gkutm_plain_columns_sql(change.tbl, change.columns || kept);
        after := after || @extschema@._gkutm_rename_sql(change.tbl, kept, change.columns)
            || @extschema@._gkutm_columns_sql(change.tbl, change.columns);
    ELSE
        after := after || @extschema@._gkutm_child_storage_sql(change.tbl, change.columns);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_revert_parts IS 'internal: the share of one change in the script of a revert';

CREATE OR REPLACE FUNCTION _gkutm_table_steps(changes _gkutm_change[], backward boolean, OUT steps _gkutm_step[])
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    WITH covered AS MATERIALIZED (SELECT * FROM @extschema@._gkutm_covered_changes(changes)),
    parts AS MATERIALIZED (
        SELECT (change).tbl, n, p.*
        FROM (SELECT c, row_number() OVER () FROM unnest(changes) AS c) AS numbered (change, n), LATERAL (
            SELECT * FROM @extschema@._gkutm_migration_parts(change) WHERE NOT backward
            UNION ALL SELECT * FROM @extschema@._gkutm_revert_parts(change, ARRAY(SELECT changes[inner_n] FROM covered
                WHERE outer_n = n ORDER BY inner_n))
                WHERE backward) AS p
        WHERE (change).tbl IS NOT NULL AND n NOT IN (SELECT inner_n FROM covered) ORDER BY n)
    SELECT @extschema@._gkutm_steps(CASE WHEN backward THEN 'prepare columns'
        ELSE 'save originals' END::@extschema@._gkutm_phase, ARRAY(SELECT unnest(before) FROM parts))
        || @extschema@._gkutm_steps('convert', ARRAY(
            SELECT format(E'ALTER TABLE %s\n    %s', tbl, string_agg(array_to_string(clauses, E',\n    '), E',\n    '
                ORDER BY n))
            FROM parts GROUP BY tbl ORDER BY min(n)))
        || @extschema@._gkutm_steps('finish columns', ARRAY(SELECT unnest(after) FROM parts))
    INTO steps;
END
$$;
COMMENT ON FUNCTION _gkutm_table_steps IS 'internal: the statements that rewrite the tables of some changes';

-- The settings make every number and date in a statement read back as it was.
CREATE OR REPLACE FUNCTION _gkutm_script(inspection _gkutm_inspection) RETURNS _gkutm_step[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off SET extra_float_digits = 3
        SET DateStyle = ISO AS $$
DECLARE
    changes @extschema@._gkutm_change[] := inspection.changes;
    backward boolean := (inspection.request).backward;
    dependents @extschema@._gkutm_dependent[] := @extschema@._gkutm_with_new_srids(inspection.dependents, backward);
    steps @extschema@._gkutm_step[];
    contacts text;
BEGIN
    IF backward THEN
        steps := @extschema@._gkutm_steps('clean up', ARRAY(
            SELECT DISTINCT unnest(@extschema@._gkutm_drop_originals_sql(tbl, originals)) FROM unnest(changes)
                WHERE (originals).side_table IS NOT NULL));
        steps := steps || @extschema@._gkutm_steps('clean up', ARRAY(SELECT format('SELECT %s()',
            '@extschema@._gkutm_drop_empty_side_schema') WHERE steps <> '{}'));
    ELSE
        contacts := @extschema@._gkutm_find_contacts_sql(changes);
        steps := @extschema@._gkutm_steps('find contacts', ARRAY[contacts])
            || @extschema@._gkutm_steps('save originals', @extschema@._gkutm_side_schema_sql(changes))
            || @extschema@._gkutm_steps('clean up', ARRAY(SELECT 'DROP TABLE pg_temp.gkutm_contacts'
                WHERE contacts IS NOT NULL));
    END IF;
    RETURN steps
        || @extschema@._gkutm_steps('change functions', ARRAY(SELECT (@extschema@._gkutm_new_values(c, backward,
            NULL)).expressions[1] FROM unnest(changes) AS c WHERE tbl IS NULL))
        || @extschema@._gkutm_drop_steps(dependents) || @extschema@._gkutm_table_steps(changes, backward)
            || @extschema@._gkutm_create_steps(changes[1], dependents)
        || @extschema@._gkutm_topology_steps(changes, backward) || @extschema@._gkutm_refresh_steps(changes, dependents)
        || @extschema@._gkutm_record_steps(inspection.request, changes, dependents);
END
$$;
COMMENT ON FUNCTION _gkutm_script IS 'internal: the statements that carry out an inspection''s changes, or undo them';
