-- The page that an office files. It is one HTML text with no script and no link, and every value passes
-- through _gkutm_html on its way in.

CREATE OR REPLACE FUNCTION _gkutm_html(value text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN replace(replace(replace(replace(coalesce(value, ''), '&', '&amp;'), '<', '&lt;'), '>', '&gt;'), '"',
        '&quot;');
COMMENT ON FUNCTION _gkutm_html IS 'internal: a text as it stands in HTML';

CREATE OR REPLACE FUNCTION _gkutm_html_row(tag text, VARIADIC cells text[]) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT '<tr>' || string_agg('<' || tag || '>' || _gkutm_html(cell) || '</' || tag || '>', '' ORDER BY place)
        || E'</tr>\n'
        FROM unnest(cells) WITH ORDINALITY AS c (cell, place));
COMMENT ON FUNCTION _gkutm_html_row IS 'internal: a row of a table';

-- The length of a polygon is that of its boundary.
CREATE OR REPLACE FUNCTION _gkutm_figures(change _gkutm_change, source text, cols name[]) RETURNS text[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    figures text[];
BEGIN
    EXECUTE format($query$
        SELECT ARRAY[n::text, invalid::text, round(%1$s.st_xmin(extent)::numeric, d) || ' to '
            || round(%1$s.st_xmax(extent)::numeric, d),
            round(%1$s.st_ymin(extent)::numeric, d) || ' to ' || round(%1$s.st_ymax(extent)::numeric, d),
            round(nullif(length, 0)::numeric, d)::text, round(nullif(area, 0)::numeric, d)::text]
        FROM (SELECT count(geom), count(*) FILTER (WHERE NOT %2$s(geom)), %1$s.st_3dextent(geom),
                sum(%1$s.st_length(geom) + %1$s.st_perimeter(geom)), sum(%1$s.st_area(geom))
            FROM (SELECT %3$s AS geom FROM %4$s) AS g) AS totals (n, invalid, extent, length, area),
            LATERAL (SELECT CASE WHEN abs(%1$s.st_xmax(extent)) <= 180 AND abs(%1$s.st_ymax(extent)) <= 90 THEN 7
                ELSE 2 END) AS decimals (d)$query$,
        @extschema@._gkutm_postgis_schema(), '@extschema@._gkutm_is_valid', @extschema@._gkutm_as_geometry_sql(change,
            @extschema@._gkutm_identifiers(cols)), source)
    INTO figures;
    RETURN figures;
END
$$;
COMMENT ON FUNCTION _gkutm_figures IS
    'internal: the count, the invalid geometries, the extent, the length and the area of some values';

CREATE OR REPLACE FUNCTION _gkutm_figures_html(change _gkutm_change) RETURNS text LANGUAGE sql
    SET search_path = pg_catalog, pg_temp
    RETURN '<tbody><tr><th colspan="7">' || _gkutm_html(_gkutm_title(change)) || E'</th></tr>\n'
        || CASE WHEN (change.originals).columns IS NULL
            THEN '<tr><td>before</td><td colspan="6">The originals are not there.</td></tr>'
            ELSE _gkutm_html_row('td', VARIADIC text 'before' || _gkutm_figures(change, _gkutm_originals_table(change),
                (change.originals).columns)) END
        || _gkutm_html_row('td', VARIADIC text 'after' || _gkutm_figures(change, change.tbl::text, change.columns))
            || E'</tbody>\n';
COMMENT ON FUNCTION _gkutm_figures_html IS 'internal: the figures of one change, before and after';

-- All points move by nearly the same large amount. What differs from place to place would not show beside
-- that, so the arrows leave out the shift of the middle. The map is in the system that most places have.
CREATE OR REPLACE FUNCTION _gkutm_shift_map(conversion _gkutm_conversion, numbers integer[], places _gkutm_place[])
    RETURNS text LANGUAGE sql STABLE SET jit = off
    RETURN (
        WITH own AS (SELECT n, (places[i]).* FROM unnest(numbers) WITH ORDINALITY AS u (n, i)
            WHERE (places[i]).scale_ppm IS NOT NULL
                AND (places[i]).system = (SELECT mode() WITHIN GROUP (ORDER BY system) FROM unnest(places))),
        frame AS (SELECT min(system) AS code, (min(x) + max(x)) / 2 AS x0, (min(y) + max(y)) / 2 AS y0,
            greatest((max(x) - min(x)) / 560, (max(y) - min(y)) / 320, 0.25) AS m_per_px FROM own HAVING count(*) > 0),
        shifts AS (SELECT i, j, new_x - x AS dx, new_y - y AS dy FROM frame, generate_series(-3, 3) AS i,
            generate_series(-2, 2) AS j,
                _gkutm_place_of(_gkutm_point(x0 + 90 * i * m_per_px, y0 + 75 * j * m_per_px, greatest(code, 0)),
                    conversion.params, conversion.to_srid, conversion.gk_zone, NULL)
            WHERE x IS NOT NULL),
        middle AS (SELECT dx, dy FROM shifts ORDER BY abs(i) + abs(j) LIMIT 1),
        arrows AS (SELECT i, j, s.dx - m.dx AS dx, s.dy - m.dy AS dy FROM shifts AS s, middle AS m),
        longest AS (SELECT greatest(max(sqrt(dx * dx + dy * dy)), 0.001) AS metres FROM arrows)
        SELECT concat('<figure><svg viewBox="-330 -200 660 400" role="img" aria-label="Map of the shifts"><defs>'
            '<marker id="tip" viewBox="0 -3 6 6" refX="5" markerWidth="6" markerHeight="6" orient="auto">'
            '<path d="M0 -3L6 0L0 3z"/></marker></defs>',
            (SELECT string_agg(format('<rect x="%s" y="%s" width="%s" height="%s"/>', round((west - x0) / m_per_px) - 2,
                round((y0 - north) / m_per_px) - 2,
                round((east - west) / m_per_px) + 4, round((north - south) / m_per_px) + 4), '' ORDER BY n)
                FROM (SELECT n, min(x), min(y), max(x), max(y) FROM own GROUP BY n) AS extent (n, west, south, east,
                    north)),
            (SELECT string_agg(format('<circle cx="%s" cy="%s" r="1.5"/>', 90 * i, -75 * j) || CASE
                WHEN abs(dx) + abs(dy) > metres / 20
                THEN format('<path class="arrow" d="M%s %sl%s %s"/>', 90 * i, -75 * j, round(45 * dx / metres),
                    round(-45 * dy / metres)) ELSE '' END,
                '' ORDER BY i, j) FROM arrows),
            format('</svg><figcaption>In the middle, at %s %s, eastings change by %s m and northings by %s m. '
                'The arrows show by how much the shift '
                'differs from that elsewhere; the longest is %s m. The map is %s m wide, with north up. '
                'The grey boxes show about where each table lies.'
                '</figcaption></figure>', round(x0), round(y0), round(m.dx::numeric, 3), round(m.dy::numeric, 3),
                    round(metres::numeric, 3), round(660 * m_per_px)))
        FROM frame, middle AS m, longest);
COMMENT ON FUNCTION _gkutm_shift_map IS 'internal: a map of the shifts, as SVG; NULL if there are no places in metres';

CREATE OR REPLACE FUNCTION _gkutm_conversion_html(changes _gkutm_change[]) RETURNS text LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp SET TimeZone = UTC SET jit = off AS $$
DECLARE
    conversion @extschema@._gkutm_conversion := (changes[1]).conversion;
    given @extschema@.gkutm_parameter_sets := @extschema@.gkutm_describe(conversion.params);
    measured @extschema@._gkutm_change[] := ARRAY(SELECT c FROM unnest(changes) AS c
        WHERE @extschema@._gkutm_moves_positions(c) AND NOT EXISTS (SELECT FROM @extschema@._gkutm_unreadable(tbl))
            ORDER BY tbl::text COLLATE "C", columns);
    sample record := @extschema@._gkutm_places(measured, true);
BEGIN
    RETURN concat(format('<h2>To SRID %s with %s</h2><table class="facts">', conversion.to_srid,
        @extschema@._gkutm_html(given.name)),
        (SELECT string_agg(format(E'<tr><th>%s</th><td>%s</td></tr>\n', fact, @extschema@._gkutm_html(value)), ''
            ORDER BY place)
        FROM (SELECT string_agg(DISTINCT migrated_by, ', '), min(finished_at), max(finished_at)
            FROM @extschema@.gkutm_migrations
                WHERE id IN (SELECT id FROM unnest(changes))) AS m (who, first, last),
            unnest(ARRAY['Migrated by', 'Finished', 'From', 'To', 'Source of the set', 'Accuracy', 'Distortion',
                'Also converted', 'Values of the set'], ARRAY[
                who, concat_ws(' to ', to_char(first, 'YYYY-MM-DD HH24:MI'), nullif(to_char(last, 'YYYY-MM-DD HH24:MI'),
                    to_char(first, 'YYYY-MM-DD HH24:MI'))) || ' UTC',
                (SELECT string_agg(concat_ws(', ', 'SRID ' || srid, name), '; ' ORDER BY srid)
                    FROM unnest(@extschema@._gkutm_srids_in_use(changes, false)) AS srid
                    LEFT JOIN @extschema@._gkutm_system_of(conversion.params, srid) ON true),
                concat_ws(', ', 'SRID ' || conversion.to_srid,
                    (SELECT name FROM @extschema@._gkutm_system_of(conversion.params, conversion.to_srid))),
                coalesce(given.source, 'not stated'), @extschema@._gkutm_accuracy_text(conversion.params),
                (SELECT string_agg(concat_ws(' ', nullif(item, 'angles'), detail), '; ')
                    FROM unnest(@extschema@._gkutm_measure_lines(sample.places))),
                (SELECT string_agg(concat(nullif(kind, 'function') || ' in ', @extschema@._gkutm_title(c)), '; ')
                    FROM unnest(changes) AS c WHERE NOT @extschema@._gkutm_moves_positions(c)),
                conversion.params::text]) WITH ORDINALITY AS facts (fact, value, place)
        WHERE value IS NOT NULL),
        '</table><h3>Tables</h3><table class="figures"><thead>',
        @extschema@._gkutm_html_row('th', '', 'Rows', 'Invalid', 'Eastings', 'Northings', 'Length', 'Area'), '</thead>',
        (SELECT string_agg(@extschema@._gkutm_figures_html(c), '') FROM unnest(measured) AS c),
        '</table><p>Rows are those with a value. Lengths and areas are on the map, in its unit. '
        'The length of a polygon is that of its boundary.</p>',
        '<h3>Shifts</h3>' || @extschema@._gkutm_shift_map(conversion, sample.numbers, sample.places));
END
$$;
COMMENT ON FUNCTION _gkutm_conversion_html IS
    'internal: the part of the report about the changes that share a set and a target';

CREATE OR REPLACE FUNCTION _gkutm_report(changes _gkutm_change[], schemas name[]) RETURNS text LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp SET TimeZone = UTC AS $$
DECLARE
    tests record;
BEGIN
    SELECT count(*) FILTER (WHERE passed) AS passed, count(*) FILTER (WHERE NOT passed) AS failed, count(*)
        FILTER (WHERE passed IS NULL) AS not_made,
        string_agg(replace(@extschema@._gkutm_html_row('td', coalesce(tbl::text, 'the database') || coalesce(' ('
            || quote_ident(col) || ')', ''), test,
            CASE WHEN passed THEN 'passed' WHEN NOT passed THEN 'FAILED' ELSE 'not made' END, detail),
            '<tr>', CASE WHEN NOT passed THEN '<tr class="failed">' ELSE '<tr>' END), '' ORDER BY passed IS NOT FALSE,
                ordinality) AS html
    INTO tests FROM @extschema@._gkutm_verify(changes, schemas) WITH ORDINALITY;

    -- A character beyond ASCII goes by its number, so the page reads the same whatever encoding the client writes.
    RETURN @extschema@._gkutm_ascii_html(format($query$<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Migration of %1$s</title>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 10pt/1.4 sans-serif; color: #111; max-width: 19cm; margin: 1em auto }
h2, h3 { break-after: avoid; margin: 1.2em 0 .4em }
table { border-collapse: collapse; width: 100%%; font-size: 9pt }
th, td { text-align: left; vertical-align: top; padding: .2em .5em; border-bottom: 1px solid #ccc }
tr, figure, .figures tbody { break-inside: avoid }
.facts th, .tests td:nth-child(2), .tests td:nth-child(3) { white-space: nowrap }
.facts td, .tests td:first-child, .tests td:last-child { overflow-wrap: anywhere }
.figures td + td, .figures th + th { text-align: right; font-variant-numeric: tabular-nums }
.figures tbody th { background: #eee }
.failed { color: #a00; font-weight: bold }
figure { margin: 0 } figcaption { font-size: 9pt }
svg { border: 1px solid #999 } rect { fill: #0001; stroke: #999 }
.arrow { stroke: #111; marker-end: url(#tip) }
@page { margin: 1.5cm }
</style></head><body>
<h1>Migration of database %1$s</h1>
<p%2$s>Tests: %3$s passed, %4$s failed, %5$s could not be made.</p>
<p>Written on %6$s UTC by %7$s, with gkutm %8$s.</p>
%9$s
<h2>Tests</h2><table class="tests"><thead>%10$s</thead>%11$s</table>
</body></html>$query$,
        @extschema@._gkutm_html(current_database()), CASE WHEN tests.failed > 0 THEN ' class="failed"' END,
            tests.passed, tests.failed, tests.not_made,
        to_char(statement_timestamp(), 'YYYY-MM-DD HH24:MI'), @extschema@._gkutm_html(current_user),
            @extschema@.gkutm_version(),
        (SELECT string_agg(@extschema@._gkutm_conversion_html(alike), E'\n' ORDER BY first) FROM (
            SELECT array_agg(changes[n] ORDER BY n) AS alike, min(n) AS first FROM generate_subscripts(changes, 1) AS n
            GROUP BY (changes[n]).conversion.params::text, (changes[n]).conversion.to_srid) AS conversions),
        @extschema@._gkutm_html_row('th', 'Column', 'Test', 'Result', 'Detail'), tests.html));
END
$$;
COMMENT ON FUNCTION _gkutm_report IS 'internal: the report on some finished changes';

CREATE OR REPLACE FUNCTION _gkutm_ascii_html(html text) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT string_agg(part[1] || coalesce((
            SELECT '&#' || sum((get_byte(bytes, i) & CASE i WHEN 0 THEN 127 >> length(bytes)
                ELSE 63 END) << 6 * (length(bytes) - 1 - i))::text || ';'
            FROM convert_to(part[2], 'UTF8') AS bytes, generate_series(0, length(bytes) - 1) AS i), ''), ''
                ORDER BY place)
        FROM regexp_matches(html, '([\x01-\x7f]*)([^\x01-\x7f]?)', 'g') WITH ORDINALITY AS m (part, place));
COMMENT ON FUNCTION _gkutm_ascii_html IS 'internal: HTML with a numeric reference for each character beyond ASCII';

CREATE OR REPLACE FUNCTION gkutm_report(schemas name[] DEFAULT NULL) RETURNS text LANGUAGE sql
    RETURN _gkutm_report(_gkutm_finished_changes(schemas), schemas);
COMMENT ON FUNCTION gkutm_report IS
    'one self-contained HTML page about the finished migrations, with the tests of gkutm_verify';
