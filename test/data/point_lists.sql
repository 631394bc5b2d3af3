-- Seeded lists of points in many shapes, each with what a reader should find in it.
SELECT setseed(0.25);
CREATE TABLE shapes AS
    SELECT row_number() OVER () AS id, * FROM
        (VALUES ('zone 7', 7450000, 4960000, 900), ('zone 3', 3510000, 5400000, 900), ('UTM Serbia', 380000, 4960000, 900),
            ('Slovenia', 461000, 101000, 900), ('Vienna', 2000, 340000, 900), ('Tyrol', -19900, 210000, 900),
            ('Austria', 60000, 340000, 900), ('UTM Norway', 260000, 7030000, 900), ('UTM south', 310000, 8120000, 900),
            ('degrees', 20.4, 44.7, 0.1)) AS corner (area, east, north, spread),
        (VALUES (',', '.'), (';', ','), (';', '.'), (E'\t', ','), (' ', '.'), ('   ', ','), ('|', '.')) AS marks (delimiter, mark),
        (VALUES (NULL, NULL, NULL, NULL), ('name', 'easting', 'northing', 'height'), ('Tačka', 'Y', 'X', 'H'),
            ('Punkt', 'Rechtswert', 'Hochwert', 'Höhe'), ('id', 'X', 'Y', 'Z')) AS header (h_name, h_east, h_north, h_height),
        unnest('{NULL, A, 1, 384, 150000, 12/3}'::text[]) AS first_name, unnest('{0, 2, 3}'::integer[]) AS decimals,
        unnest('{NULL, 0, 2}'::integer[]) AS height_decimals, unnest('{1, 4}'::integer[]) AS points,
        unnest('{false, true}'::boolean[]) AS north_first, unnest('{NULL, stone}'::text[]) AS remark,
        unnest(ARRAY[NULL, 'Survey of 12.3.2019', '# exported']) AS title
    WHERE random() < :share;

CREATE TABLE cells AS
    SELECT id, i, e, n, h, array_remove(ARRAY[
        CASE WHEN first_name ~ '^[0-9]+$' THEN (first_name::integer + i)::text ELSE first_name || i END,
        replace(CASE WHEN north_first THEN n ELSE e END::text, '.', mark),
        replace(CASE WHEN north_first THEN e ELSE n END::text, '.', mark), replace(h::text, '.', mark), remark], NULL) AS fields
    FROM (SELECT *, round((east + spread * random())::numeric, decimals + CASE area WHEN 'degrees' THEN 5 ELSE 0 END) AS e,
            round((north + spread * random())::numeric, decimals + CASE area WHEN 'degrees' THEN 5 ELSE 0 END) AS n,
            round(200 + 800 * random()::numeric, height_decimals) AS h
        FROM shapes, generate_series(0, points - 1) AS i ORDER BY id, i) AS point;

CREATE TABLE lists AS
    SELECT shapes.*, head, concat(head, body) AS content, truth
    FROM shapes JOIN (
        SELECT id, string_agg(array_to_string(fields, delimiter), E'\n' ORDER BY i) AS body,
            string_agg(concat_ws(' ', trim_scale(e), trim_scale(n), trim_scale(h)), ' / ' ORDER BY i) AS truth
        FROM cells JOIN shapes USING (id) GROUP BY id) AS rows USING (id),
        concat(title || E'\n', CASE WHEN h_east IS NOT NULL THEN concat_ws(delimiter, CASE WHEN first_name IS NOT NULL THEN h_name END,
            CASE WHEN north_first THEN h_north ELSE h_east END, CASE WHEN north_first THEN h_east ELSE h_north END,
            CASE WHEN height_decimals IS NOT NULL THEN h_height END, CASE WHEN remark IS NOT NULL THEN 'code' END) || E'\n' END) AS head;

-- The points in the form of `truth`, and then the names and further fields. NULL if the list is refused.
CREATE FUNCTION reading(content text, OUT points text, OUT rest text) LANGUAGE plpgsql SET client_min_messages = error AS $$
BEGIN
    SELECT string_agg(concat_ws(' ', trim_scale(easting::numeric), trim_scale(northing::numeric), trim_scale(height::numeric)), ' / ' ORDER BY line),
        string_agg(concat(line, ':', name, extra), ' ' ORDER BY line)
    INTO points, rest FROM gkutm_read_points(convert_to(content, 'UTF8'));
EXCEPTION WHEN data_exception THEN
    NULL;
END
$$;
