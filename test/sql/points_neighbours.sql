-- Lists without a header, where a name or a height could pair with a coordinate.
SET client_min_messages = warning;
\pset tuples_only on
\pset format unaligned

-- UTM far from Europe and a height, or a long number and a point near an Austrian meridian?
SELECT error_of($$SELECT gkutm_read_points('A,8123456,312345,350')$$);
SELECT points_or_refusal('A,8123456,312345,350', 'name,x,y,height');
SELECT points_or_refusal('8123456,312345,350', 'name,northing,easting');
SELECT points_or_refusal('T,X,Y,H / A,8123456,312345,350');
-- In Vienna the easting is as small as a name or a height.
SELECT points_or_refusal('2181,340383,893');
SELECT points_or_refusal('2358.9,340715.32,169.16');
SELECT points_or_refusal('12.1,340811.1,2337.77');
-- A name of six digits, a round coordinate, and a height that passes for a latitude in Europe
SELECT points_or_refusal('150000,330572,3320726');
SELECT points_or_refusal('A,4960119,380099.3,457.61');
SELECT points_or_refusal('A,-33.8936835,18.4277488,40.49');
-- These leave no doubt.
SELECT points_or_refusal('A,8123456.12,312345.67,350.891');
SELECT points_or_refusal('A,2358.92,340715.32,169.165');
SELECT points_or_refusal('8123456,312345.67,350.89,412.5');
SELECT points_or_refusal('12.1,310711.4,8120147.5,771.2');
SELECT points_or_refusal('12.1,340251.66,2611.74,171.2 / 12.2,340252.13,2609.58,171.4 / 12.3,340255.71,2607.02,170.9');
SELECT points_or_refusal('A,20.425,44.798,15.5123');

SELECT setseed(0.5);
CREATE TEMP TABLE lists AS
    SELECT row_number() OVER () AS id, * FROM
        (VALUES ('UTM south', 310000, 8120000), ('UTM south', 700000, 9300000), ('UTM Norway', 260000, 7030000),
            ('UTM Egypt', 330000, 3320000), ('UTM Serbia', 380000, 4960000), ('zone 7', 7450000, 4960000),
            ('Austria', 2000, 340000), ('Austria', -19900, 210000), ('Austria', 60000, 340000)) AS corner (area, east, north),
        unnest('{NULL, A, 1, 384, 150000, 8123456}'::text[]) AS first_name, unnest('{0, 1, 3}'::integer[]) AS decimals,
        unnest('{NULL, 0, 2, 4}'::integer[]) AS height_decimals, unnest('{1, 3}'::integer[]) AS points,
        unnest('{false, true}'::boolean[]) AS north_first;
WITH point AS MATERIALIZED (
    SELECT *, round(east + 900 * random()::numeric, decimals) AS e, round(north + 900 * random()::numeric, decimals) AS n,
        round(200 + 800 * random()::numeric, height_decimals) AS h
    FROM lists, generate_series(0, points - 1) AS i
), list AS (
    SELECT id, string_agg(concat_ws(',', CASE first_name WHEN 'A' THEN 'A' || i ELSE (first_name::integer + i)::text END,
            CASE WHEN north_first THEN n || ',' || e ELSE e || ',' || n END, h), ' / ' ORDER BY i) AS lines,
        string_agg(concat_ws(' ', trim_scale(e), trim_scale(n), trim_scale(h)), ' / ' ORDER BY i) AS truth
    FROM point GROUP BY id
)
SELECT area, count(*) AS tried, count(*) FILTER (WHERE got <> truth AND got !~ '^refused') AS misread,
    bool_and(got = truth) FILTER (WHERE decimals > 0 AND first_name IS NOT NULL) AS named_fractions_read
FROM list JOIN lists USING (id), points_or_refusal(lines) AS got GROUP BY 1 ORDER BY 1;
