#!/usr/bin/env bash
# The installed objects: plpgsql_check, comments, and the rules of docs/security.md.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"
need_packages postgresql-PGVERSION-plpgsql-check
gkutm_cluster lint

sql <<'SQL'
CREATE EXTENSION plpgsql_check;
CREATE TABLE any_table ();
CREATE VIEW members AS
    SELECT classid, objid FROM pg_depend
    WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'gkutm');
CREATE VIEW functions AS
    SELECT p.*, lanname FROM pg_proc AS p JOIN pg_language AS l ON l.oid = prolang
    WHERE ('pg_proc'::regclass, p.oid) IN (TABLE members);
SQL

is plpgsql_check "$(sql "
    SELECT f.oid::regprocedure, finding
    FROM functions AS f, plpgsql_check_function(f.oid, fatal_errors => false, extra_warnings => false,
        relid => CASE prorettype WHEN 'trigger'::regtype THEN coalesce(
            (SELECT min(tgrelid) FROM pg_trigger WHERE tgfoid = f.oid), 'any_table'::regclass)
            ELSE 0 END) AS finding
    WHERE lanname = 'plpgsql'" 2>&1)" ''

# Array and row types come with their type or table.
is 'every object has a comment' "$(sql "
    SELECT pg_describe_object(classid, objid, 0) FROM members
    WHERE NOT EXISTS (SELECT FROM pg_description WHERE (classoid, objoid, objsubid) = (classid, objid, 0))
        AND NOT EXISTS (SELECT FROM pg_depend AS d
            WHERE (d.classid, d.objid, d.deptype) = (members.classid, members.objid, 'i'))")" ''

is 'no function runs with the rights of its owner' \
    "$(sql 'SELECT proname FROM functions WHERE prosecdef')" ''

# The record is only storage. The working state of a migration is its list of changes.
is 'no function takes or returns a row of gkutm_migrations' "$(sql "
    SELECT proname FROM functions, unnest(coalesce(proallargtypes, proargtypes::oid[]) || prorettype) AS type
    WHERE type IN ('gkutm_migrations'::regtype, 'gkutm_migrations[]'::regtype)")" ''

# A procedure that commits cannot have a SET clause, and some statements of a migration must see
# the caller's path. Such a body says so, and qualifies every name.
is 'every function fixes its search path or binds its names when created' "$(sql "
    SELECT proname FROM functions
    WHERE lanname IN ('sql', 'plpgsql') AND prosqlbody IS NULL
        AND NOT coalesce('search_path=pg_catalog, pg_temp' = ANY (proconfig), false)
        AND prosrc !~ 'Runs under the caller''s search_path'")" ''

# pg_upgrade creates each body again from its text, with an empty search path. Syntax that cannot
# name the schema of its operator, such as IS DISTINCT FROM, then fails or finds another operator.
is 'every stored body and view means the same under an empty search path' "$(sql 2>&1 <<'SQL'
SET search_path = '';
CREATE TEMP VIEW views AS
    SELECT ev_class, oid FROM pg_rewrite WHERE ('pg_class'::regclass, ev_class) IN (TABLE public.members);
CREATE TEMP VIEW bindings AS
    SELECT pg_describe_object(classid, objid, 0) AS object, pg_describe_object(refclassid, refobjid, 0) AS bound
    FROM pg_depend
    WHERE (classid, objid) IN (TABLE public.members UNION SELECT 'pg_rewrite'::regclass, oid FROM views);
CREATE TEMP TABLE at_first AS TABLE bindings;
SELECT pg_get_functiondef(oid) FROM public.functions WHERE prosqlbody IS NOT NULL
UNION ALL
SELECT format('CREATE OR REPLACE VIEW %s AS %s', ev_class::regclass, pg_get_viewdef(ev_class)) FROM views \gexec
TABLE at_first EXCEPT TABLE bindings;
SQL
)" ''
