-- Spaces that both group digits and divide fields. A list is read right, or refused.
SET client_min_messages = warning;
\pset tuples_only on
\pset format unaligned

-- A number that may go on in the next field
SELECT points_or_refusal('A 7 525 736,54 4 870 481,28 905,92 / B 7 525 740,12 4 870 490,01 1 105,92');
SELECT points_or_refusal('T Y X H Opis / A 7 525 736,54 4 870 481,28 1 105,92 stub');
SELECT points_or_refusal('7 525 736,54 4 870 481,28 1 105,92 / 7 525 740,12 4 870 490,01 2 004,5');
SELECT points_or_refusal('A 582 179.19 100 603.67 349.55 / B 582 179.19 99 603.67 349.55');
-- Pieces of numbers, and numbers put together
SELECT points_or_refusal('A 454 578 4 960 703 75', 'name,easting,northing,height');
SELECT points_or_refusal('Tacka Y X H / 69 443 481 159 040 833');
SELECT points_or_refusal('1 178,352 906,173 649,72');
SELECT points_or_refusal('A 163 177 159.87', 'name,easting,northing');
-- A name, or a zone
SELECT points_or_refusal('Tacka Y X / 6 546 347,1 4 911 417,2 / 7 545 870,3 4 911 969,4');
SELECT error_of($$SELECT gkutm_read_points('7 454 578,017 4 960 703,728')$$);
SELECT points_or_refusal('7 454 578,017 4 960 703,728 / 7 454 609,876 4 960 330,121 / 9 454 473,7 4 959 939,5');

-- These leave no doubt.
SELECT points_or_refusal('7 454 578,017 4 960 703,728', 'easting,northing');
SELECT points_or_refusal('7 454 578,017 4 960 703,728', 'easting,northing,height');
SELECT points_or_refusal('Y X / 7 454 578,017 4 960 703,728');
SELECT points_or_refusal('7 454 578,017 4 960 703,728 / 7 454 609,876 4 960 330,121');
SELECT points_or_refusal('7  454 578,017  4 960 703,728  1 105,92');
SELECT points_or_refusal('A;582 179;99 603;1 105,92');
SELECT points_or_refusal('T,Y,X / A,582 179,99 603');
SELECT points_or_refusal('A,7 454 578,4 960 703');
SELECT points_or_refusal('A 7454578.017 4960703.728 3 101');
SELECT points_or_refusal('12 100.25 200.5 50.75', 'name,easting,northing,height');

SELECT setseed(0.5);
CREATE TEMP TABLE lists AS
    SELECT row_number() OVER () AS id, * FROM
        (VALUES (7450000, 4960000), (5450000, 5100000), (450000, 4960000), (520000, 99600), (520000, 140000),
            (32450000, 5500000)) AS corner (east, north),
        unnest('{NULL, 1, 5, 33, 384}'::integer[]) AS first_name, unnest('{0, 3}'::integer[]) AS decimals,
        unnest('{NULL, 70, 600, 1500}'::integer[]) AS lowest, unnest('{1, 3}'::integer[]) AS points,
        unnest('{" ", "  "}'::text[]) AS gap, unnest('{".", ","}'::text[]) AS mark;
CREATE FUNCTION pg_temp.grouped(value numeric, mark text) RETURNS text
    RETURN replace(regexp_replace(value::text, '(?<![.][0-9]*)([0-9])(?=([0-9]{3})+([.]|$))', '\1 ', 'g'), '.', mark);

WITH point AS MATERIALIZED (
    SELECT *, round(east + 900 * random()::numeric, decimals) AS e, round(north + 900 * random()::numeric, decimals) AS n,
        round(lowest + 800 * random()::numeric, 2) AS h
    FROM lists, generate_series(0, points - 1) AS i
), list AS (
    SELECT gap, concat_ws(',', CASE WHEN first_name > 0 THEN 'name' END, 'e,n', CASE WHEN lowest > 0 THEN 'h' END) AS columns,
        string_agg(concat_ws(gap, first_name + i, pg_temp.grouped(e, mark), pg_temp.grouped(n, mark), pg_temp.grouped(h, mark)),
            ' / ' ORDER BY i) AS lines,
        string_agg(concat_ws(' ', trim_scale(e), trim_scale(n), trim_scale(h)), ' / ' ORDER BY i) AS truth
    FROM point GROUP BY id, 1, 2
)
SELECT length(gap) AS spaces, count(*) AS tried, count(*) FILTER (WHERE got <> truth AND got !~ '^refused') AS misread,
    bool_or(got = truth) AS some_read, bool_and(got = truth) AS all_read
FROM list, unnest(ARRAY[points_or_refusal(lines), points_or_refusal(lines, columns)]) AS got GROUP BY 1 ORDER BY 1;
