-- What may go wrong around a migration that succeeds.

CREATE OR REPLACE FUNCTION _gkutm_unit(srid integer) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT CASE kind WHEN 'geographic' THEN 'degrees' ELSE 'metres' END
        FROM gkutm_systems AS s WHERE s.srid = abs(_gkutm_unit.srid));
COMMENT ON FUNCTION _gkutm_unit IS 'internal: the unit of a supported system';

CREATE OR REPLACE FUNCTION _gkutm_target_warnings(jobs gkutm_migrations[], dependents _gkutm_dependent[])
    RETURNS _gkutm_plan_line[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    job @extschema@.gkutm_migrations := jobs[1];
    datum text := (@extschema@.gkutm_describe(job.params)).source_datum;
    new_unit text := @extschema@._gkutm_unit(job.to_srid);
    users text[] := ARRAY(SELECT title FROM unnest(dependents)
        WHERE kind NOT IN ('index', 'key', 'statistics') AND NOT inherited);
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'target', 'the change of unit', 'warn', concat(
            format('The unit changes from %s to %s. Every distance, buffer and tolerance must change with it.',
                old_unit, new_unit),
            ' These objects use the converted columns: ' || nullif(array_to_string(users[:20], ', '), '')
                || CASE WHEN cardinality(users) > 20 THEN ', and more.' ELSE '.' END))
        FROM (SELECT DISTINCT unnest(from_systems) FROM unnest(jobs)) AS sources (system),
            @extschema@._gkutm_unit(system) AS old_unit
        WHERE old_unit <> new_unit GROUP BY old_unit)
    || ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'target', 'SRID ' || job.to_srid, 'warn', format(
            'Earlier migrations, such as that of %s, went to SRID %s. Tables in different systems do not join. '
            'To follow them, pass to_srid.', min(m.tbl::text COLLATE "C"), m.to_srid))
        FROM @extschema@.gkutm_migrations AS m JOIN pg_class AS c ON c.oid = m.tbl
        WHERE m.state IN ('running', 'refreshing', 'done') AND m.to_srid <> job.to_srid
            AND (@extschema@.gkutm_describe(m.params)).source_datum = datum
        GROUP BY m.to_srid ORDER BY m.to_srid);
END
$$;
COMMENT ON FUNCTION _gkutm_target_warnings IS
    'internal: a change of unit, and a target other than that of earlier migrations';

CREATE OR REPLACE FUNCTION _gkutm_half_converted_views(
    jobs gkutm_migrations[], dependents _gkutm_dependent[], backward boolean)
    RETURNS _gkutm_plan_line[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    old_srids integer[] := @extschema@._gkutm_old_srids(jobs, backward);
BEGIN
    RETURN ARRAY(
        WITH converted AS MATERIALIZED (
            SELECT c.rel, c.number FROM unnest(jobs) AS j, @extschema@._gkutm_changing_columns(j) AS c)
        SELECT @extschema@._gkutm_job_line(jobs[d.job_numbers[1]], 'dependent', d.title, 'warn', format(
            'It also reads %s.%I. If it compares the two, it fails until both are %s.', attrelid::regclass, attname,
            CASE WHEN backward THEN 'in one system' ELSE 'migrated' END))
        FROM unnest(dependents) AS d, LATERAL (
            SELECT a.* FROM pg_rewrite AS r
            JOIN pg_depend ON (classid, objid, refclassid) = (r.tableoid, r.oid, d.catalog)
            JOIN pg_attribute AS a ON (attrelid, attnum) = (refobjid, refobjsubid)
            WHERE ev_class = d.id AND rulename = '_RETURN' AND d.kind LIKE '%view' OFFSET 0) AS used
        WHERE atttypid = @extschema@._gkutm_geometry_type() AND attgenerated = ''
            AND @extschema@._gkutm_typmod_srid(atttypmod) = ANY (old_srids)
            AND (SELECT relkind IN ('r', 'p', 'f') FROM pg_class WHERE oid = attrelid)
            AND (attrelid, attnum) NOT IN (TABLE converted)
        ORDER BY d.title COLLATE "C", attrelid, attnum);
END
$$;
COMMENT ON FUNCTION _gkutm_half_converted_views IS
    'internal: the views that also read a column which stays where it is';

CREATE OR REPLACE FUNCTION _gkutm_dependent_warnings(jobs gkutm_migrations[], dependents _gkutm_dependent[])
    RETURNS _gkutm_plan_line[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    job @extschema@.gkutm_migrations := jobs[1];
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'dependent', 'publication ' || quote_ident(publication), 'warn',
            'Subscribers need the same columns, and must be copied anew afterwards.')
        FROM @extschema@._gkutm_publications(ARRAY(SELECT rel
            FROM unnest(jobs) AS j, @extschema@._gkutm_changing_columns(j)))
        GROUP BY publication ORDER BY publication)
    || @extschema@._gkutm_half_converted_views(jobs, dependents, false)
    || ARRAY(
        SELECT @extschema@._gkutm_job_line(jobs[d.job_numbers[1]], 'dependent', d.title, 'warn', reason)
        FROM unnest(dependents) AS d, LATERAL (
            SELECT 'It keeps SRID ' || (d.exam).other_srid || ' on values that do not come from the converted columns.'
            UNION ALL SELECT 'It takes whole rows, and the table gains a column.'
                WHERE d.whole_row AND (job.online OR job.kept_columns IS NOT NULL)
            UNION ALL SELECT 'It is computed in the final swap, which then rewrites the table while it is locked.'
                WHERE job.online AND d.kind = 'generated column'
            UNION ALL SELECT 'It is built in the final swap, while the table is locked.'
                WHERE job.online AND d.table_depth IS NOT NULL AND NOT d.built_early AND (d.kind IN ('index', 'key')
                        AND (SELECT relkind = 'i' FROM pg_class WHERE oid = d.id)
                    OR d.kind = 'check' AND (SELECT convalidated FROM pg_constraint WHERE oid = d.id))) AS r (reason)
        WHERE reason IS NOT NULL AND NOT d.inherited ORDER BY d.title COLLATE "C", reason COLLATE "C");
END
$$;
COMMENT ON FUNCTION _gkutm_dependent_warnings IS 'internal: the publications and dependents that need a look';
