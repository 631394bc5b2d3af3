-- _gkutm_write_statements takes its place. No view holds it.
DROP FUNCTION IF EXISTS _gkutm_write_sql(regclass, text[], text, name[]);
