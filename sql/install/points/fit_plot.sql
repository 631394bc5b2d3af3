-- The picture of gkutm-convert --fit --plot: the residual of each control point as an arrow.

--#since 0.2.0
CREATE TYPE _gkutm_fitted_point AS (
    line integer, name text, longitude float8, latitude float8,
    east float8, north float8, up float8, standardised float8, outlier boolean);
--#end
COMMENT ON TYPE _gkutm_fitted_point IS 'internal: a control point of a list, with its residual';

CREATE OR REPLACE FUNCTION _gkutm_round_length(most float8) RETURNS float8
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (SELECT max(step * unit) FROM power(10, floor(log(most))) AS unit,
        unnest(ARRAY[0.5, 1, 2, 5]::float8[]) AS step WHERE step * unit <= most);
COMMENT ON FUNCTION _gkutm_round_length IS 'internal: the length of a scale bar, such as 1, 2 or 5';

CREATE OR REPLACE FUNCTION _gkutm_length_text(metres float8) RETURNS text
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN CASE WHEN metres >= 1000 THEN trim_scale(round((metres / 1000)::numeric, 2))::text || ' km'
        WHEN metres >= 1 THEN trim_scale(round(metres::numeric, 2))::text || ' m'
        ELSE trim_scale(round((metres * 100)::numeric, 2))::text || ' cm' END;
COMMENT ON FUNCTION _gkutm_length_text IS 'internal: a length with a unit that suits it';

-- The map has true north at the top, as the residuals do. Longitudes are shortened to their length
-- in the middle of the area, which is exact enough for a sketch. All sizes are pixels.
CREATE OR REPLACE FUNCTION _gkutm_fit_plot(points _gkutm_fitted_point[]) RETURNS text
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    metres_per_degree CONSTANT float8 := 111195;
    map_size CONSTANT float8 := 600;
    margin CONSTANT float8 := 100;
    usual_arrow CONSTANT float8 := 40;
    longest_arrow CONSTANT float8 := 80;
    most_names CONSTANT integer := 60;
    area record;
    shortening float8;
    per_degree float8;
    per_residual_m float8;
    bottom float8;
    map_bar_m float8;
    residual_bar_m float8;
    marks text;
BEGIN
    SELECT (min(longitude) + max(longitude)) / 2 AS middle, max(latitude) AS top,
        max(longitude) - min(longitude) AS width, max(latitude) - min(latitude) AS height,
        greatest(max(sqrt(east ^ 2 + north ^ 2)) FILTER (WHERE outlier IS NOT TRUE), 0.001) AS largest_m
    INTO area FROM unnest(points);
    shortening := cosd(area.top - area.height / 2);
    per_degree := map_size / greatest(area.width * shortening, area.height);
    per_residual_m := usual_arrow / area.largest_m;
    bottom := round(area.height * per_degree + 2 * margin);
    map_bar_m := @extschema@._gkutm_round_length(120 * metres_per_degree / per_degree);
    residual_bar_m := @extschema@._gkutm_round_length(1.5 * area.largest_m);

    -- Outliers come last, so that nothing covers them. A label stands opposite its arrow.
    SELECT string_agg(format(E'<g class="%s" transform="translate(%s %s)"><title>%s</title><circle r="2"/>%s%s</g>\n',
        CASE WHEN outlier THEN 'outlier' ELSE 'point' END,
        round((margin + map_size / 2 + (longitude - area.middle) * shortening * per_degree)::numeric, 1),
        round((margin + (area.top - latitude) * per_degree)::numeric, 1), label,
        CASE WHEN drawn >= 1 THEN format('<path transform="rotate(%s)" d="M0 0H%s%s"%s/>',
            round(atan2d(-north, east)::numeric, 1), round(drawn::numeric, 1),
            CASE WHEN drawn >= 6 THEN 'm-4 -2.5l4 2.5l-4 2.5' END,
            CASE WHEN length_m * per_residual_m > longest_arrow THEN ' stroke-dasharray="7 2"' END) END,
        CASE WHEN outlier OR cardinality(points) <= most_names THEN format('<text y="%s">%s%s</text>',
            CASE WHEN north > 0 THEN 14 ELSE -6 END, label,
            CASE WHEN outlier THEN ': ' || @extschema@._gkutm_length_text(length_m) END) END),
        '' ORDER BY outlier IS TRUE, line)
    INTO marks
    FROM unnest(points), sqrt(east ^ 2 + north ^ 2) AS length_m,
        LATERAL (SELECT least(length_m * per_residual_m, longest_arrow) AS drawn,
            replace(replace(replace(name, '&', '&amp;'), '<', '&lt;'), '>', '&gt;') AS label) AS mark;

    RETURN format($svg$<svg xmlns="http://www.w3.org/2000/svg" width="800" height="%1$s" viewBox="0 0 800 %1$s" font-family="sans-serif" font-size="13">
<title>Residuals of the control points</title>
<style>
path { fill: none; stroke: #222; stroke-width: 1.2 }
.point text, .outlier text { font-size: 11px; text-anchor: middle }
.point text { fill: #555 }
.outlier circle, .outlier text { fill: #c8281e }
.outlier path { stroke: #c8281e }
</style>
<rect width="800" height="%1$s" fill="#fff"/>
<rect x="10" y="10" width="780" height="%2$s" fill="none" stroke="#bbb"/>
%3$s<g transform="translate(20 %4$s)">
<path d="M0 -4v8m0 -4h%5$s m0 -4v8"/><text x="70" y="4">%6$s of residual</text>
<path d="M260 -4v8m0 -4h%7$s m0 -4v8"/><text x="390" y="4">%8$s on the map. North is at the top.</text>
<text y="28">An arrow leads from the converted old point to the new one. Red: outliers. A dashed arrow is cut short.</text>
</g>
</svg>$svg$, bottom + 55, bottom - 20, marks, bottom + 12,
        round((residual_bar_m * per_residual_m)::numeric, 1), @extschema@._gkutm_length_text(residual_bar_m),
        round((map_bar_m * per_degree / metres_per_degree)::numeric, 1), @extschema@._gkutm_length_text(map_bar_m));
END
$$;
COMMENT ON FUNCTION _gkutm_fit_plot IS 'internal: the residuals of a fit as an SVG picture';
