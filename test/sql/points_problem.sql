-- Lists that invite a misreading, ambiguous ones and broken ones. A / stands for a line end.
CREATE FUNCTION pg_temp.file(lines text) RETURNS bytea RETURN convert_to(replace(lines, ' / ', E'\n'), 'UTF8');
CREATE FUNCTION pg_temp.outcome(content bytea, options text DEFAULT NULL) RETURNS SETOF text
LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT p::text FROM gkutm_read_points(%L%s) AS p', content, ', ' || options);
BEGIN
    RETURN QUERY EXECUTE query;
EXCEPTION WHEN OTHERS THEN
    RETURN QUERY SELECT error_of(query);
END
$$;
CREATE FUNCTION pg_temp.try(lines text, options text DEFAULT NULL) RETURNS text
    RETURN (SELECT string_agg('    ' || part, E'\n') FROM pg_temp.outcome(pg_temp.file(lines), options) AS part);
\pset tuples_only on
\pset format unaligned

-- The notice says what was decided.
SELECT pg_temp.try('Wells / T;X;Y;Opis / 1;4961684,65;7454996,095;stub / # 2;4961310,9;7455027,9');
SELECT pg_temp.try('Širina,Dužina / 44.8,20.4');
SELECT pg_temp.try('A 44 47 54 20 25 30 119.5', $$axis_order => 'ne'$$);
SELECT pg_temp.try('');
SELECT pg_temp.try('name,easting,northing,height / # none yet');
SELECT count(*) FROM gkutm_read_points(NULL);
SET client_min_messages = warning;

-- Numbers for names
SELECT pg_temp.try('500123,4961684.650,7454996.095 / 500124,4961310.931,7455027.974');
SELECT pg_temp.try('4950001,454578,4960703 / 4950002,454610,4960330');
SELECT pg_temp.try('20,44.798,20.425 / 21,44.795,20.426');
SELECT pg_temp.try('20.425,44.798,15.5');
SELECT pg_temp.try('20.1,44.498998,18.390898,49.44');
SELECT pg_temp.try('4950000,549106.15,190045.46');
SELECT pg_temp.try('450000 4.758.202,529 636.032,124 460,711');
SELECT pg_temp.try('6 454 578,017 4 960 703,728 / 7 454 609,876 4 960 330,121 / 8 454 658,5 4 960 100,8 / 9 454 473,7 4 959 939,5');
-- A height or a name beside 100 to 435 km would be a point in Austria.
SELECT pg_temp.try('100;4755795;383875;372');
SELECT pg_temp.try('18,179431.85,464208.10,264.45');
SELECT pg_temp.try('7454996.095,4961684.650,101 / 7455027.974,4961310.931,102');
SELECT pg_temp.try('7454996.095,4961684.650,101', $$columns => 'easting,northing,name'$$);
SELECT pg_temp.try('7454996.095,4961684.650,101', $$columns => 'x,y,z'$$);
SELECT pg_temp.try('7454996.095,4961684.650,101 / 7455027.974,4961310.931,101');
SELECT pg_temp.try('7454996.095,4961684.650,007');
SELECT pg_temp.try('7454996.095,4961684.650,101,75.5');
SELECT pg_temp.try('1.1,7454996.095,4961684.650');
SELECT pg_temp.try('A,7454996.095,4961684.650,454578.017,4960703.728');
SELECT pg_temp.try('name;y;x;code / A;7454996.095;4961684.650;12');
SELECT pg_temp.try('name,lat,lon / 1,45,47,22.62,15,15,48.23');
SELECT pg_temp.try('1, 7454996, 4961684, 75');

-- Gaps
SELECT pg_temp.try('A;7454996.095;4961684.650;;stub / ;7455027.974;4961310.931;-0.5 / C;7455076.695;4961081.552;-;;more');
SELECT pg_temp.try('A  7454996.095  4961684.650  75.554  11 / B  7455027.974  4961310.931          12');
SELECT pg_temp.try('T Y X H Opis / A 7454996.095 4961684.650 75.554 betonski stub');
SELECT pg_temp.try('Stub 1  7454996.095  4961684.650 / Stub 2  7455027.974  4961310.931');
SELECT pg_temp.try('A,7454996.095,4961684.650,75.5,"two / lines" / "Ada" d.o.o.,7455027.974,4961310.931');

-- The order of the axes, in other systems
SELECT pg_temp.try('Zagreb,5075000,5576000');
SELECT pg_temp.try('Munich,5334000,4468000');
SELECT pg_temp.try('Dresden,5657000,5411000');
SELECT pg_temp.try('Ljubljana,101000,462000');
SELECT pg_temp.try('Vienna,341000,2000');
SELECT pg_temp.try('UTM,4960703.728,454578.017 / UTM,4960330.123,454610.456');
SELECT pg_temp.try('prefix,5334000,32691000');
SELECT pg_temp.try('Sydney,33°52''S,151°12''E');
SELECT pg_temp.try('lat,lon / -33.9,18.4');
SELECT pg_temp.try('name,x,y / Passau,5383000,5400000');
SELECT pg_temp.try('name,x,y / Passau,5383000,5400000', $$axis_order => 'ne'$$);
SELECT pg_temp.try('name,x,y / local,1000.5,2000.5');
SELECT pg_temp.try('name,easting,northing / origin,0,0 / local,1000.5,2000.5');
SELECT pg_temp.try('name,easting,northing / A,4961684.650,7454996.095');
SELECT pg_temp.try('A,7454996.095,4961684.650 / B,4961310.931,7455027.974 / C,7455076.695,4961081.552');
SELECT pg_temp.try('A,20.4E,44.8N / B,44.7N,20.5E', $$axis_order => 'en'$$);
-- One point, far down, decides for all.
SELECT count(*), min(easting), max(northing)
FROM gkutm_read_points(pg_temp.file(repeat('A,5383000,5400000 / ', 1500) || 'B,5657000,5411000'));

-- The decimal mark
SELECT pg_temp.try('A;7454996;4961684;1,234');
SELECT pg_temp.try('A;7454996;4961684;1,234', $$decimal_mark => ','$$);
SELECT pg_temp.try('A;7454996;4961684;1,234', $$decimal_mark => '.'$$);
SELECT pg_temp.try('A;7454996;4961684;1,234 / B;7455027;4961310;75,554');
SELECT pg_temp.try('A;454.578;4.960.703;1.234');
SELECT pg_temp.try('A;7454996,095;4961684,650;1.234');
SELECT pg_temp.try('A;7454996,095;4961684,650 / B;7455027.974;4961310.931');
SELECT pg_temp.try('A;7454996,095;4961684,650 / B;7,45503E+06;4961310,931');
SELECT pg_temp.try('A,7454996,095,4961684,650');
SELECT pg_temp.try('name,y,x,h / A,7454996,095,4961684,650,75,554');
SELECT pg_temp.try('A,7454996.095,4961684.650,75.554 / B,7455027.974,4961310.931,73,064');

-- Broken rows. The first does not pass for a title or a header.
SELECT pg_temp.try('A;7454996.O95;4961684.650 / B;7455027.974;4961310.931');
SELECT pg_temp.try('A,7454996.095,4961684.650 / B;7455027.974;4961310.931 / C;7455076.695;4961081.552');
SELECT pg_temp.try('A;;;75.554 / B;7455027.974;4961310.931;73.064');
SELECT pg_temp.try('A 7454996.095 / B 7455027.974 4961310.931');
SELECT pg_temp.try('T;Y;X / lost;; / B;7455027.974;4961310.931');
SELECT pg_temp.try('A;44 61 53.84;20 25 32.53 / B;44 47 41.74;20 25 34.10');
SELECT pg_temp.try('A   14 09 51.45   x6 17 35.04 / B   14 10 15.59   46 18 01.07');
SELECT pg_temp.try('A   44 17 19.69   15 27 1x.47   461.3 / B   44 17 01.16   15 27 44.77   390.5');
SELECT pg_temp.try('4950000;5608049;4958720 / 4950001;5607566;4958x97');
SELECT pg_temp.try('T;lat;;;lon;; / A;44;61;53.84;20;25;32.53');
SELECT pg_temp.try('A;7454996.095;4961684.650 / B;745502.974;4961310.931 / C;7455076.695;4961081.552');
SELECT pg_temp.try('A;7454996.095;4961684.650;75.5 / 7455027.974;4961310.931;73.0');
SELECT pg_temp.try('A;7454996.095;4961684.650 / B;NaN;4961310.931');
SELECT pg_temp.try('A;7454996.095;4961684.650;75.5 / B;7455027.974;4961310.931;7x.0');
SELECT pg_temp.try('A;7454996.095;4961684.650;75.5 / B;7455027.974;4961310.931;73064');
SELECT pg_temp.try('A;7454996.095;4961684.650 /  / Total: 1');
SELECT pg_temp.try('A;7454996.095;4961684.650;75.5;"stub / B;7455027.974;4961310.931;73.0');
SELECT pg_temp.try('A;7454996.095;4961684.650;75.5;" / B;7455027.974;4961310.931;73.0;"');
SELECT pg_temp.try('Dear colleague, / the list follows by post.');

-- Comments
SELECT pg_temp.try('#1;7454996.095;4961684.650 / B;7455027.974;4961310.931');
SELECT pg_temp.try('#1;7454996.095;4961684.650 / #2;7455027.974;4961310.931');
SELECT pg_temp.try('#1;7454996.095;4961684.650 / B;7455027.974;4961310.931', $$comment => '#'$$);
SELECT pg_temp.try('#1;7454996.095;4961684.650 / B;7455027.974;4961310.931', $$comment => ''$$);
SELECT pg_temp.try('A;7454996.095;4961684.650 / % checked', $$comment => '%'$$);

-- Encodings
\set point 'convert_to(\';7454996.095;4961684.650\' || chr(10), \'UTF8\')'
SELECT pg_temp.outcome(convert_to('Č1', 'WIN1250') || :point);
SELECT pg_temp.outcome(convert_to('Č1', 'WIN1250') || :point, $$encoding => 'windows-1250'$$);
SELECT pg_temp.outcome(convert_to('И1', 'WIN1251') || :point, $$encoding => 'cp1251'$$);
SELECT pg_temp.outcome(convert_to('Šabac', 'LATIN2') || :point, $$encoding => 'latin2'$$);
SELECT pg_temp.outcome(convert_to('Šabac', 'UTF8') || :point || convert_to('Niš', 'WIN1250') || :point);
SELECT pg_temp.outcome('A' || :point || '\x00'::bytea);
SELECT pg_temp.outcome('\xFFFE41000A003DD84100');
SELECT pg_temp.outcome('\x504B0304140006');

-- Of several headings with a height in them, that of the point.
SELECT pg_temp.try(header || ' / A;7454996.095;4961684.650;1.5;75.554') FROM unnest(ARRAY['Name;E;N;H Precision;Elevation',
    'Tacka;Y;X;Visina signala;H', 'Name;E;N;Geoid Height;Ellipsoid Height', 'Name;E;N;Ellipsoidal height;Elevation']) AS header;

-- A point with letters at its numbers is no header.
SELECT pg_temp.try('P1,Y7454996.095,X4961684.650 / P2,7455027.974,4961310.931');
SELECT pg_temp.try('P1 Y=7454996.095 X=4961684.650');

-- Limits
SELECT pg_temp.outcome('A' || :point || pg_temp.file(repeat('x', 65537)));
SELECT length(name) FROM gkutm_read_points(pg_temp.file(repeat('x', 65512)) || :point);
SELECT pg_temp.try('A;7454996.095;4961684.650' || repeat(';x', 254));

-- Arguments
SELECT pg_temp.try('A,1,2', options) FROM unnest(ARRAY[
    $$encoding => 'morse'$$, $$delimiter => ':'$$, $$decimal_mark => 'yes'$$, $$axis_order => 'xy'$$,
    $$columns => 'name,eastin,northing'$$, $$columns => 'name,easting'$$, $$columns => 'e,n,n'$$,
    $$columns => 'name,e,n', axis_order => 'ne'$$, $$columns => '-,n,e', delimiter => ','$$]) AS options;
