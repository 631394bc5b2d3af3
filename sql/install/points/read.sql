-- Reading a list of points in SQL.
--
-- Users' views hold these functions by OID, so skip_bad and from_srid come with overloads. The
-- argument that an overload adds has no default, which keeps a call without it from being ambiguous.

CREATE OR REPLACE FUNCTION gkutm_read_points(
    content bytea, encoding text DEFAULT NULL, delimiter text DEFAULT NULL,
    decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL, columns text DEFAULT NULL,
    comment text DEFAULT NULL)
    RETURNS TABLE (
        line integer, name text, easting float8, northing float8, height float8, extra text[])
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION gkutm_read_points(bytea, text, text, text, text, text, text) IS
    'the points of a list as a surveyor or a spreadsheet saved it';

CREATE OR REPLACE FUNCTION gkutm_read_points(
    content bytea, skip_bad boolean, encoding text DEFAULT NULL, delimiter text DEFAULT NULL,
    decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL, columns text DEFAULT NULL,
    comment text DEFAULT NULL)
    RETURNS TABLE (
        line integer, name text, easting float8, northing float8, height float8, extra text[])
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION gkutm_read_points(bytea, boolean, text, text, text, text, text, text) IS
    'the same; with skip_bad, bad lines are left out with a warning';

CREATE OR REPLACE FUNCTION gkutm_read_points(
    content bytea, from_srid integer, skip_bad boolean DEFAULT false, encoding text DEFAULT NULL,
    delimiter text DEFAULT NULL, decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL,
    columns text DEFAULT NULL, comment text DEFAULT NULL)
    RETURNS TABLE (
        line integer, name text, easting float8, northing float8, height float8, extra text[])
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION gkutm_read_points(bytea, integer, boolean, text, text, text, text, text, text) IS
    'the same for a list in a known system, which decides the columns and the order of the axes';

CREATE OR REPLACE FUNCTION gkutm_bad_lines(
    content bytea, encoding text DEFAULT NULL, delimiter text DEFAULT NULL,
    decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL, columns text DEFAULT NULL,
    comment text DEFAULT NULL)
    RETURNS TABLE (line integer, text text, reason text)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION gkutm_bad_lines(bytea, text, text, text, text, text, text) IS
    'the lines of a list that gkutm_read_points would refuse, and why';

CREATE OR REPLACE FUNCTION gkutm_bad_lines(
    content bytea, from_srid integer, encoding text DEFAULT NULL, delimiter text DEFAULT NULL,
    decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL, columns text DEFAULT NULL,
    comment text DEFAULT NULL)
    RETURNS TABLE (line integer, text text, reason text)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION gkutm_bad_lines(bytea, integer, text, text, text, text, text, text) IS
    'the same for a list in a known system';
