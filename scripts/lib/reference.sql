CREATE TEMP VIEW members AS
    SELECT classid, objid FROM pg_depend
    WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'gkutm');

-- As a user would write it: short type names, defaults without casts, no OUT arguments.
CREATE FUNCTION pg_temp.plain(declaration text) RETURNS text RETURN
    replace(regexp_replace(regexp_replace(regexp_replace(regexp_replace(replace(declaration,
        'double precision', 'float8'),
        '''name=(\w+) [^'']*''', '''\1''', 'g'), '::\w+(\[\])?', '', 'g'),
        '(^|, )OUT [^,]*', '', 'g'), '\mIN(OUT)? ', '', 'g'), ' DEFAULT ', ' = ');

CREATE FUNCTION pg_temp.sentence(comment text) RETURNS text RETURN
    upper(left(comment, 1)) || rtrim(substr(comment, 2), '.') || '.';

SELECT '# Reference

Every public function and table, as `scripts/reference` reads them from the installed extension.
Lengths are metres and angles degrees. Easting comes before northing, longitude before latitude.
Names that begin with `_gkutm_` are internal and may change.

## Index

The prefix `gkutm_` does not count for the order.

| Letter | Names |
| --- | --- |';

SELECT format('| %s | %s |', upper(left(key, 1)), string_agg(format('[`%s`](#%1$s)', name), ', ' ORDER BY key, name))
FROM (SELECT proname FROM pg_proc WHERE (tableoid, oid) IN (TABLE members)
    UNION SELECT relname FROM pg_class WHERE (tableoid, oid) IN (TABLE members)) AS objects (name),
    regexp_replace(name COLLATE "C", '^gkutm_', '') AS key
WHERE name !~ '^_' GROUP BY upper(left(key, 1)) ORDER BY 1;

SELECT E'\n## Functions';

SELECT format(E'\n### %s\n%s', proname, string_agg(format(E'\n%s\n\n    %s%s(%s)%s',
    pg_temp.sentence(obj_description(oid, 'pg_proc')),
    CASE prokind WHEN 'p' THEN 'CALL ' WHEN 'a' THEN 'aggregate ' END, proname,
    regexp_replace(pg_temp.plain(pg_get_function_arguments(oid)), '(.{45,70},) ', E'\\1\n        ', 'g'),
    E'\n        → ' || regexp_replace(pg_temp.plain(CASE
        WHEN prorettype = 'record'::regtype AND NOT 't' = ANY (proargmodes) THEN
            CASE WHEN proretset THEN 'TABLE' ELSE '' END || (
            SELECT '(' || string_agg(name || ' ' || type::regtype, ', ') || ')'
            FROM unnest(proargnames, proallargtypes, proargmodes) AS a (name, type, mode) WHERE mode IN ('o', 'b'))
        ELSE pg_get_function_result(oid) END), '(.{45,70},) ', E'\\1\n           ', 'g')),
    E'\n' ORDER BY oid))
FROM pg_proc WHERE (tableoid, oid) IN (TABLE members) AND proname !~ '^_'
GROUP BY proname ORDER BY min(oid);

SELECT E'\n## Tables and views';

SELECT format(E'\n### %s\n\n%s\n\n| Columns | Type | Meaning |\n| --- | --- | --- |\n%s', relname,
    pg_temp.sentence(obj_description(oid, 'pg_class')), (
        SELECT string_agg(format('| %s | %s | %s |', names, type, meaning), E'\n' ORDER BY first)
        FROM (
            SELECT string_agg('`' || attname || '`', ', ' ORDER BY attnum) AS names, min(attnum) AS first,
                pg_temp.plain(format_type(atttypid, atttypmod)) AS type, col_description(attrelid, attnum) AS meaning
            FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 GROUP BY type, meaning) AS columns))
FROM pg_class AS c WHERE (tableoid, oid) IN (TABLE members) AND relname !~ '^_' ORDER BY oid;
