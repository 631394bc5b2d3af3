-- Writes a nested NTv2 file over Serbia in every form, without any help from gkutm.

-- Degrees, and the step in arc seconds. Children come first, as the format allows.
CREATE TABLE subgrids (
    place integer, name text, parent text, level integer,
    west float8, south float8, east float8, north float8, step float8);
INSERT INTO subgrids VALUES
    (1, 'CENTRE', 'CITY', 2, 20.375, 44.75, 20.5, 44.875, 56.25),
    (2, 'CITY',   'LAND', 1, 20,     44.5,  21,   45,     225),
    (3, 'SOUTH',  'LAND', 1, 21.5,   43,    22,   43.5,   450),
    (4, 'LAND',   'NONE', 0, 19,     43,    22,   46,     1800),
    (5, 'EAST',   'NONE', 0, 22.5,   43,    23,   44,     900);

-- East and north in arc seconds. Each subgrid down to the level adds a tent that is zero on its
-- edge. Between the nodes of the finest subgrid the sum is bilinear, so it is the exact answer.
CREATE FUNCTION true_shift(lon float8, lat float8, finest integer DEFAULT 9,
    OUT east float8, OUT north float8)
BEGIN ATOMIC
    SELECT -19 + 0.4 * (lon - 21) - 0.3 * (lat - 44) + 0.05 * (lon - 21) * (lat - 44) + 0.08 * tents,
        0.5 + 0.2 * (lon - 21) - 0.6 * (lat - 44) - 0.05 * tents
    FROM (
        SELECT sum(greatest(1 - abs(2 * lon - west - east) / (east - west), 0)
            * greatest(1 - abs(2 * lat - south - north) / (north - south), 0)) AS tents
        FROM subgrids WHERE level <= finest) AS t;
END;

-- One record, of a label and one value or of four floats, in the form 'text', 'big' or 'little'.
CREATE FUNCTION ntv2_record(form text, label text, VARIADIC vals anyarray) RETURNS bytea
LANGUAGE sql AS $$
    SELECT CASE form WHEN 'text' THEN convert_to(concat_ws(' ', label, array_to_string(vals, ' ')) || E'\n', 'UTF8')
        ELSE coalesce(convert_to(rpad(label, 8), 'UTF8'), '') || string_agg(
            CASE WHEN form = 'big' OR type = 'text' THEN bytes ELSE (
                SELECT string_agg(substr(bytes, i, 1), '' ORDER BY i DESC)
                FROM generate_series(1, length(bytes)) AS i) END
            || CASE type WHEN 'integer' THEN '\x00000000'::bytea ELSE '' END, '' ORDER BY place) END
    FROM unnest(vals) WITH ORDINALITY AS u (v, place), concat(pg_typeof(v)) AS type, LATERAL (
        SELECT CASE type WHEN 'text' THEN convert_to(rpad(v::text, 8), 'UTF8')
            WHEN 'integer' THEN int4send(v::text::integer)
            WHEN 'real' THEN float4send(v::text::real) ELSE float8send(v::text::float8) END) AS b (bytes)
$$;

CREATE FUNCTION ntv2_file(form text, unit text DEFAULT 'SECONDS', parents_first boolean DEFAULT false)
RETURNS bytea LANGUAGE sql AS $$
    SELECT ntv2_record(form, 'NUM_OREC', 11) || ntv2_record(form, 'NUM_SREC', 11)
        || ntv2_record(form, 'NUM_FILE', count(*)::integer) || ntv2_record(form, 'GS_TYPE', unit)
        || ntv2_record(form, 'VERSION', text 'NTv2.0')
        || ntv2_record(form, 'SYSTEM_F', text 'MGI1901') || ntv2_record(form, 'SYSTEM_T', text 'ETRS89')
        || ntv2_record(form, 'MAJOR_F', float8 '6377397.155') || ntv2_record(form, 'MINOR_F', float8 '6356078.963')
        || ntv2_record(form, 'MAJOR_T', float8 '6378137') || ntv2_record(form, 'MINOR_T', float8 '6356752.314')
        || string_agg(ntv2_record(form, 'SUB_NAME', name) || ntv2_record(form, 'PARENT', parent)
            || ntv2_record(form, 'CREATED', text '20260101') || ntv2_record(form, 'UPDATED', text '')
            || ntv2_record(form, 'S_LAT', south * 3600 / size) || ntv2_record(form, 'N_LAT', north * 3600 / size)
            || ntv2_record(form, 'E_LONG', -east * 3600 / size) || ntv2_record(form, 'W_LONG', -west * 3600 / size)
            || ntv2_record(form, 'LAT_INC', step / size) || ntv2_record(form, 'LONG_INC', step / size)
            || ntv2_record(form, 'GS_COUNT', node_count) || nodes,
            '' ORDER BY level * parents_first::integer, place)
        || ntv2_record(form, 'END', float8 '0')
    FROM subgrids AS g,
        LATERAL (SELECT CASE unit WHEN 'DEGREES' THEN 3600 WHEN 'MINUTES' THEN 60 ELSE 1 END) AS u (size),
        LATERAL (
            SELECT count(*)::integer, string_agg(
                ntv2_record(form, NULL, (s.north / size)::real, (-s.east / size)::real, real '0', real '0'), '' ORDER BY j, i)
            FROM generate_series(0, ((g.north - g.south) * 3600 / step)::integer) AS j,
                generate_series(0, ((g.east - g.west) * 3600 / step)::integer) AS i,
                true_shift(g.east - i * step / 3600, g.south + j * step / 3600, level) AS s
        ) AS n (node_count, nodes)
$$;
