-- Blanking or mistyping one cell of a list with a header never changes how another line is read.
SET client_min_messages = error;
CREATE SCHEMA one_bad_cell;
SET search_path = one_bad_cell, public;
\set share 0.0005
\set ECHO none
\i test/data/point_lists.sql
\set ECHO all

CREATE FUNCTION other_lines(content text, damaged integer) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    -- A damaged line may have more fields than before, and the others then get empty ones.
    RETURN string_agg((line, name, easting, northing, height, array_remove(extra, NULL))::text, ' ' ORDER BY line)
        FROM gkutm_read_points(convert_to(content, 'UTF8'), skip_bad => true) WHERE line <> damaged;
EXCEPTION WHEN data_exception THEN
    RETURN 'refused: ' || SQLERRM;
END
$$;

CREATE TABLE damaged AS
    SELECT l.content AS before, i + 2 + (title IS NOT NULL)::integer AS line, head || (
            SELECT string_agg(array_to_string(CASE WHEN other.i = cells.i THEN fields[:n - 1] || mistake || fields[n + 1:]
                ELSE other.fields END, delimiter), E'\n' ORDER BY other.i)
            FROM (SELECT i, fields FROM cells WHERE id = l.id) AS other) AS after
    FROM lists AS l JOIN (SELECT id, i, fields AS own FROM cells) AS cells USING (id), generate_subscripts(own, 1) AS n,
        unnest(ARRAY['', 'n/a', 'x', '0', substr(own[n], 2), own[n] || '0', '9' || own[n], '-' || own[n], translate(own[n], '.,', ''),
            translate(own[n], '.,', ',.'), overlay(own[n] PLACING 'O' FROM 2), overlay(own[n] PLACING ' ' FROM 2 FOR 0),
            own[1 + n % cardinality(own)]]) AS mistake
    WHERE h_east IS NOT NULL AND points > 1 AND (reading(content)).points = truth;

SELECT count(*) > 2000 AS many FROM damaged;
SELECT after, other_lines(after, line) FROM damaged WHERE other_lines(after, line) IS DISTINCT FROM other_lines(before, line) LIMIT 10;

-- No list of any shape is misread, and most are read.
SELECT count(*) FILTER (WHERE r.points <> truth) AS misread, avg((r.points IS NOT NULL)::integer) > 0.97 AS most_are_read
FROM lists, reading(content) AS r;

DROP SCHEMA one_bad_cell CASCADE;
