-- Runs first, and leaves the extension and these helpers for every other test.
SET client_min_messages = warning;
CREATE EXTENSION gkutm CASCADE;

-- The error of a statement, one part per row; "no error" if it succeeds.
CREATE FUNCTION error_of(statement text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    detail text;
    hint text;
BEGIN
    EXECUTE statement;
    RETURN NEXT 'no error';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    RETURN QUERY SELECT part
        FROM unnest(ARRAY[SQLSTATE || ' ' || SQLERRM, 'DETAIL: ' || nullif(detail, ''),
            'HINT: ' || nullif(hint, '')]) AS part
        WHERE part IS NOT NULL;
END
$$;

-- The points of a list in which a / stands for a line end, or why it is refused.
CREATE FUNCTION points_or_refusal(lines text, columns text DEFAULT NULL) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN string_agg(concat_ws(' ', trim_scale(easting::numeric), trim_scale(northing::numeric), trim_scale(height::numeric)), ' / ' ORDER BY line)
        FROM gkutm_read_points(convert_to(replace(lines, ' / ', E'\n'), 'UTF8'), columns => columns);
EXCEPTION WHEN bad_copy_file_format OR invalid_text_representation THEN
    RETURN 'refused: ' || SQLERRM;
END
$$;

-- A geometry as it is stored: header, box and all.
CREATE FUNCTION stored_bytes(geometry) RETURNS bytea LANGUAGE internal IMMUTABLE STRICT AS 'byteasend';

\set ECHO none
\i test/data/wells.sql
SELECT count(*) AS wells FROM wells;
