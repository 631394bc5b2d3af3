-- One list, the wells, in every form that the reader takes. All must give the same rows.
CREATE SCHEMA points;
SET search_path = points, public;
SET client_min_messages = warning;

CREATE TABLE list AS
    SELECT n, (ARRAY['007', '12/3a', 'Čukarica', 'R4-S10', '1.10', '500123', 'E5'])[n] AS latin,
        (ARRAY['007', '12/3а', 'Чукарица', 'Р4-С10', '1.10', '500123', 'Е5'])[n] AS cyrillic,
        y::numeric(10, 3), x::numeric(10, 3), h::numeric(6, 3), longitude, latitude
    FROM (SELECT row_number() OVER (ORDER BY y DESC)::int AS n, * FROM wells) AS numbered;

CREATE FUNCTION comma(value anyelement) RETURNS text LANGUAGE sql AS $$SELECT replace(value::text, '.', ',')$$;
CREATE FUNCTION grouped(value numeric, marks text) RETURNS text
    RETURN translate(to_char(value, 'FM9,999,999.000'), ',.', marks);
CREATE FUNCTION dms(angle text, marks text) RETURNS text
    RETURN format(marks, VARIADIC string_to_array(angle, ' '));

-- The text of a file: its head, then the pattern for each point with {expressions} filled in.
CREATE FUNCTION written(head text, pattern text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    body text;
BEGIN
    EXECUTE format('SELECT string_agg(format(%L, %s), %L ORDER BY n) FROM list',
        regexp_replace(pattern, '\{.*?\}', '%s', 'g'),
        (SELECT string_agg(m[1], ', ') FROM regexp_matches(pattern, '\{(.*?)\}', 'g') AS m), E'\n')
    INTO body;
    RETURN concat(head || E'\n', body, E'\n');
END
$$;

CREATE FUNCTION utf16(content text, big_endian boolean) RETURNS bytea RETURN (
    SELECT string_agg(CASE WHEN big_endian THEN substr(code, 3) ELSE substr(code, 4) || substr(code, 3, 1) END,
        '' ORDER BY place)
    FROM string_to_table(content, NULL) WITH ORDINALITY AS letters (letter, place),
        int4send(ascii(letter)) AS code);

-- `holds` lists what the form has beside the coordinates in metres.
CREATE TABLE forms (id serial, form text, holds text, content bytea);
INSERT INTO forms (form, holds, content)
SELECT form, holds, convert_to(written(head, pattern), 'UTF8') FROM (VALUES
    ('commas', 'latin h', 'name,easting,northing,height', '{latin},{y},{x},{h}'),
    ('commas and spaces', 'latin h', 'Point, Y, X, Z', '{latin}, {y}, {x}, {h}'),
    ('semicolons, decimal comma', 'latin h', 'Broj tačke;Y;X;H', '{latin};{comma(y)};{comma(x)};{comma(h)}'),
    ('tabs', 'latin h', E'ID\tE\tN\tElev.', E'{latin}\t{y}\t{x}\t{h}'),
    ('tabs that align', 'latin h', NULL, E'{latin}\t\t{y}\t\t{x}\t{h}'),
    ('bars', 'latin h', NULL, '{latin} | {y} | {x} | {h}'),
    ('single spaces', 'latin h', NULL, '{latin} {y} {x} {h}'),
    ('single spaces, long headings', 'latin h', 'Broj tačke Y [m] X [m] Visina', '{latin} {y} {x} {h}'),
    ('aligned', 'latin h', E'Broj tačke   Y   X   H\n-----------------', '{rpad(latin, 10)}{comma(y)}   {comma(x)}{lpad(comma(h), 9)}'),
    ('aligned, gaps closing', 'latin h', NULL, '{lpad(latin, 9)}  {y}  {x}{repeat('' '', 1 + n / 2)}{h}'),
    ('grouped by spaces', 'latin h', NULL, $${latin};{grouped(y, ' ,')};{grouped(x, ' ,')};{comma(h)}$$),
    ('grouped by no-break spaces', 'latin h', NULL, $${latin};{grouped(y, U&'\00A0,')};{grouped(x, U&'\202F,')};{comma(h)}$$),
    ('grouped by points', 'latin h', NULL, $${latin};{grouped(y, '.,')};{grouped(x, '.,')};{comma(h)}$$),
    ('grouped by commas', 'latin h', NULL, $${latin},"{grouped(y, ',.')}","{grouped(x, ',.')}",{h}$$),
    ('grouped by apostrophes', 'latin h', NULL, $${latin};{grouped(y, '''.')};{grouped(x, '''.')};{h}$$),
    ('grouped and aligned', 'latin h', NULL, $${rpad(latin, 10)}{grouped(y, ' ,')}  {grouped(x, ' ,')}  {comma(h)}$$),
    ('grouped between single spaces', 'latin h', NULL, $${latin} {grouped(y, ' ,')} {grouped(x, ' ,')} {comma(h)}$$),
    ('exponents', 'latin h', NULL, $${latin},{to_char(y, '9.999999999EEEE')},{to_char(x, '9.9999999999999999EEEE')},{h}$$),
    ('all quoted, decimal comma', 'latin h', '"Name","Y","X","H"', '"{latin}","{comma(y)}","{comma(x)}","{comma(h)}"'),
    ('names for Excel', 'latin h', 'sep=;', '="{latin}";{y};{x};{h}'),
    ('empty cells and rows', 'latin h', E'\n;;;;\nT;Y;X;H;;', E'{latin};{y};{x};{h};;\n;;;;\n  '),
    ('comments', 'latin h', E'# Wells, "Ada\n// zone 7', E'{latin},{y},{x},{h}\n  # checked\n; twice'),
    ('header in a comment', 'latin h', '# X Y kota naziv', '{x} {y} {h} {latin}'),
    ('title', 'latin h', E'Spisak koordinata, KO 704512;;;\nDatum: 21.12.2017;;;\n\nT;Y;X;H', '{latin};{y};{x};{h}'),
    ('title without header', 'latin h', E'Koordinate Y i X iz 2017. godine\n7', '{latin} {y} {x} {h}'),
    ('units below the header', 'latin h', E'T;Y;X;H\n;[m];[m];m', '{latin};{y};{x};{h}'),
    ('column numbers below the header', 'latin h', E'T;Y;X;H\n1;2;3;4', '{latin};{y};{x};{h}'),
    ('header of two rows', 'latin h', E'Broj;Koordinate;;Visina\ntačke;Y;X;H', '{latin};{y};{x};{h}'),
    ('headings of two lines', 'latin h', E'"Broj\ntačke";"Y\n[m]";"X\n[m]";"H\n[m]"', '{latin};{y};{x};{h}'),
    ('header on every page', 'latin h', 'T;Y;X;H', E'{latin};{y};{x};{h}\nT;Y;X;H'),
    ('header in another language', 'latin h', 'Pont;Kelet;Észak;Magasság', '{latin};{y};{x};{h}'),
    ('Serbian, Cyrillic', 'cyrillic h', 'ВИСИНА;Север;исток;Број тачке', '{h};{x};{y};{cyrillic}'),
    ('Cyrillic look-alikes', 'cyrillic h', 'Тачка;Х;У;Н', '{cyrillic};{x};{y};{h}'),
    ('Croatian', 'latin h', 'NADMORSKA VISINA;SJEVER;ISTOK;TOČKA', '{h};{x};{y};{latin}'),
    ('German', 'latin h', 'HÖHE;Hochwert;Rechtswert;Punkt-Nr.', '{h};{x};{y};{latin}'),
    ('German letters', 'latin h', 'Nr;R;H;Z', '{latin};{y};{x};{h}'),
    ('X of a surveyor', 'latin h', 'name,x,y,z', '{latin},{x},{y},{h}'),
    ('X of GIS', 'latin h', 'X,Y,Z,name', '{y},{x},{h},{latin}'),
    ('N for the number', 'latin h', 'N;E;N;H', '{latin};{y};{x};{h}'),
    ('coordinates apart', 'latin h', 'Y;name;X;H', '{y};{latin};{x};{h}'),
    ('northing first', 'latin h', NULL, '{latin},{x},{y},{h}'),
    ('no heights', 'latin', NULL, '{latin},{y},{x}'),
    ('no names', 'h', NULL, '{y},{x},{h}'),
    ('neither', '', NULL, '{x} {y}'),
    ('names last', 'latin h', NULL, '{y},{x},{h},{latin}'),
    ('names last, no heights', 'latin', NULL, '{y},{x},{latin}'),
    ('further columns', 'latin h extra', 'Rb;Naziv;Y;X;H;Opis', '{n};{latin};{y};{x};{h};"stub; ""A"""'),
    ('further columns, no header', 'latin h extra', NULL, '{latin},{y},{x},{h},{n},"stub; ""A"""'),
    ('further columns, aligned', 'latin h extra', NULL, '{rpad(latin, 10)}{y}  {x}  {h}  {n}  stub; "A"'),
    ('decimal degrees', 'latin h degrees', 'name,lat,lon,alt', '{latin},{gkutm_degrees(latitude)},{gkutm_degrees(longitude)},{h}'),
    ('decimal degrees, no header', 'latin h degrees', NULL, '{latin};{comma(gkutm_degrees(longitude))};{comma(gkutm_degrees(latitude))};{comma(h)}'),
    ('DMS', 'latin h degrees', 'Tačka;Geografska širina;Geografska dužina;h', '{latin};{comma(latitude)};{comma(longitude)};{comma(h)}'),
    ('DMS with marks', 'latin h degrees', NULL, $${latin},{dms(latitude, '%s°%s''%s"N')},{dms(longitude, '%s°%s''%s"E')},{h}$$),
    ('DMS with quoted marks', 'latin h degrees', 'Name,φ,λ,h', $${latin},"{dms(latitude, '%s°%s''%s""')}","{dms(longitude, '%s°%s''%s""')}",{h}$$),
    ('DMS with hyphens', 'latin h degrees', 'Nr;B;L;H', $${latin};{dms(latitude, '%s-%s-%s')};{dms(longitude, '%s-%s-%s')};{h}$$),
    ('DMS, German', 'latin h degrees', 'Punkt;Länge;Breite;Höhe', $${latin};{dms(longitude, '%s° %s′ %s″ O')};{dms(latitude, '%s° %s′ %s″ N')};{h}$$),
    ('DMS aligned', 'latin h degrees', NULL, '{rpad(latin, 10)}{latitude}   {longitude}   {h}'),
    ('DMS between spaces', 'latin h degrees', 'Well Latitude Longitude h', '{latin} {latitude} {longitude} {h}'),
    ('DMS and hemispheres between spaces', 'latin h degrees', NULL, '{latin} {latitude} N {longitude} E {h}'),
    ('three columns each', 'latin h degrees', 'name,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,h', $${latin},{dms(latitude, '%s,%s,%s')},{dms(longitude, '%s,%s,%s')},{h}$$),
    ('three columns, merged headings', 'latin h degrees', E'Тачка;Ширина;;;Дужина;;;Висина\n;°;'';\x22\x22\x22\x22;°;'';sec;m', $${latin};{dms(latitude, '%s;%s;%s')};{dms(longitude, '%s;%s;%s')};{h}$$),
    ('three columns, no header', 'h degrees', NULL, $${dms(latitude, '%s;%s;%s')};{dms(longitude, '%s;%s;%s')};{h}$$)
) AS v (form, holds, head, pattern);

INSERT INTO forms (form, holds, content)
SELECT form, holds, content
FROM written('Tačka;Y;X;H', '{latin};{y};{x};{h}') AS latin,
    written('Тачка;Y;X;H', '{cyrillic};{y};{x};{h}') AS cyrillic,
    LATERAL (VALUES
        ('UTF-8 with a mark', 'latin h', convert_to(U&'\FEFF' || latin, 'UTF8')),
        ('UTF-16LE with a mark', 'cyrillic h', utf16(U&'\FEFF' || cyrillic, false)),
        ('UTF-16BE with a mark', 'latin h', utf16(U&'\FEFF' || latin, true)),
        ('UTF-16LE', 'latin h', utf16(latin, false)),
        ('UTF-16BE', 'cyrillic h', utf16(cyrillic, true)),
        ('Windows-1250', 'latin h', convert_to(latin, 'WIN1250')),
        ('Windows-1251', 'cyrillic h', convert_to(cyrillic, 'WIN1251')),
        ('CR LF and control-Z', 'latin h', convert_to(replace(latin, E'\n', E'\r\n') || E'\x1A', 'UTF8')),
        ('CR', 'latin h', convert_to(replace(latin, E'\n', E'\r'), 'UTF8')),
        ('no last line end', 'latin h', convert_to(rtrim(latin, E'\n'), 'UTF8'))
    ) AS v (form, holds, content);

CREATE FUNCTION verdict(holds text, content bytea) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN coalesce(min(format('differs: %s', p)), 'same')
    FROM list FULL JOIN gkutm_read_points(content) WITH ORDINALITY AS p ON ordinality = n
    WHERE (name, easting, northing, height, extra) IS DISTINCT FROM (
        CASE WHEN holds ~ 'latin' THEN latin WHEN holds ~ 'cyrillic' THEN cyrillic END,
        CASE WHEN holds ~ 'degrees' THEN gkutm_degrees(longitude) ELSE y END,
        CASE WHEN holds ~ 'degrees' THEN gkutm_degrees(latitude) ELSE x END,
        CASE WHEN holds ~ '\mh\M' THEN h::float8 END,
        CASE WHEN holds ~ 'extra' THEN ARRAY[n::text, 'stub; "A"'] ELSE '{}' END);
EXCEPTION WHEN OTHERS THEN
    RETURN SQLERRM;
END
$$;
SELECT form, verdict(holds, content) FROM forms ORDER BY id;

-- Ready for INSERT ... SELECT. The first well is at 454578.0171, 4960703.7278 by PROJ.
CREATE TABLE stations (name text, geom geometry(Point, 32634));
INSERT INTO stations
    SELECT name, gk_to_utm(ST_MakePoint(easting, northing))
    FROM gkutm_read_points('P1;4961684,650;7454996,095');
SELECT name, ST_AsText(geom, 4) FROM stations;

DROP SCHEMA points CASCADE;
