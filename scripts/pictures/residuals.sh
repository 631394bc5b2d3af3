#!/usr/bin/env bash
# Draws the pictures of docs/fitting.md and docs/grids.md from those pages' example data.
set -euo pipefail
# shellcheck source=scripts/lib/cluster.sh
. "$(dirname "$0")/../lib/cluster.sh"
need_postgres
stage_gkutm
gkutm_cluster pictures 'client_min_messages = error'

sql <<'SQL'
-- `frame` is what the panel shows, in UTM; a panel is `width` pixels wide.
CREATE FUNCTION path(geom geometry, frame box2d, width float8, class text) RETURNS text
    RETURN format(E'<path class="%s" d="%s"/>\n', class, ST_AsSVG(ST_TransScale(geom, -ST_XMin(frame), -ST_YMax(frame),
        width / (ST_XMax(frame) - ST_XMin(frame)), width / (ST_XMax(frame) - ST_XMin(frame))), 0, 1));

CREATE FUNCTION ellipses(params gkutm_params, frame box2d, width float8, step float8, factor float8) RETURNS text
    RETURN (
        SELECT string_agg(path(ST_Simplify(ST_Scale(helmert_ellipse(p, params), ST_Point(factor, factor), p),
            step / 1000), frame, width, 'ellipse'), '' ORDER BY x, y)
        FROM generate_series((ST_XMin(frame) + step / 2)::numeric, ST_XMax(frame)::numeric, step::numeric) AS x,
            generate_series((ST_YMin(frame) + step / 2)::numeric, ST_YMax(frame)::numeric, step::numeric) AS y,
            ST_Point(x, y, 32634) AS p);

CREATE FUNCTION arrow(vector geometry, frame box2d, width float8, class text) RETURNS text
    RETURN path(vector, frame, width, class) || path(ST_MakeLine(ST_StartPoint(vector), ST_StartPoint(vector)),
        frame, width, class || ' dot');

CREATE FUNCTION picture(width integer, height integer, title text, body text) RETURNS text
    RETURN format($$<svg xmlns="http://www.w3.org/2000/svg" width="%1$s" height="%2$s" viewBox="0 0 %1$s %2$s">
<title>%3$s</title>
<style>
text { font: 13px sans-serif; fill: #222 }
path { fill: none; stroke: #222; stroke-width: 1.2; stroke-linecap: round }
.ellipse { fill: #dbe9f6; stroke: #4a86c0; stroke-width: 0.8 }
.outlier { stroke: #c8281e }
.dot { stroke-width: 4 }
.frame { fill: none; stroke: #bbb }
</style>
<rect width="%1$s" height="%2$s" fill="#fff"/>
%4$s</svg>$$, width, height, title, body);
SQL

sql -f "$ROOT/test/data/examples/fitting.sql"
sql >"$ROOT/docs/images/fit-residuals.svg" <<'SQL'
-- 48 km on 720 pixels, errors 50 000 times their size: 5 cm are 37.5 pixels.
SELECT picture(740, 550, 'Residual vectors and error ellipses of a fit',
    E'<g transform="translate(10 10)"><rect class="frame" width="720" height="480"/>\n'
    || ellipses(p, frame, 720, 8000, 5e4)
    || (SELECT string_agg(CASE WHEN outlier
                THEN arrow(ST_LineSubstring(vector, 0, 0.1), frame, 720, 'outlier') || format(
                    E'<text x="%s" y="%s" style="fill: #c8281e">%s: %s m</text>\n',
                    round((ST_X(utm) - ST_XMin(frame)) * 0.015) - 82, round((ST_YMax(frame) - ST_Y(utm)) * 0.015) - 12,
                    name, round(sqrt(east ^ 2 + north ^ 2)::numeric, 2))
                ELSE arrow(vector, frame, 720, 'residual') END, '' ORDER BY name)
        FROM control, helmert_residual(gk, utm, p, magnification => 5e4))
    || $$</g>
<path d="M 20 513 h 37.5"/><text x="66" y="517">5 cm</text>
<path d="M 130 513 h 75"/><text x="213" y="517">5 km on the map</text>
<text x="20" y="538">Black: residuals. Red: the outlier, at a tenth of that scale. Blue: 95 % ellipses of the parameters.</text>
$$)
FROM (SELECT helmert_fit(gk, utm) AS p FROM control WHERE name <> 'P12') AS fit,
    CAST('BOX(431600 4940000, 479600 4972000)' AS box2d) AS frame;
DROP TABLE control;
SQL

sql -f "$ROOT/test/data/examples/grids.sql"
sql >"$ROOT/docs/images/grid-residuals.svg" <<'SQL'
SELECT gkutm_build_grid('fold' || fold, array_agg(gk), array_agg(utm))
FROM control, generate_series(0, 4) AS fold WHERE id % 5 <> fold GROUP BY fold \g /dev/null

-- 140 km on 350 pixels, errors 20 000 times their size: 50 cm are 25 pixels.
SELECT picture(740, 440, 'Residuals of a Helmert set and of a grid',
    E'<text x="10" y="20">One Helmert set</text><text x="380" y="20">A grid, at points left out; drawn ten times larger</text>\n'
    || E'<g transform="translate(10 30)"><rect class="frame" width="350" height="350"/>\n'
    || ellipses(p, frame, 350, 20000, 2e4)
    || (SELECT string_agg(arrow(vector, frame, 350, 'residual'), '' ORDER BY id)
        FROM control, helmert_residual(gk, utm, p, magnification => 2e4))
    || E'</g>\n<g transform="translate(380 30)"><rect class="frame" width="350" height="350"/>\n'
    || (SELECT string_agg(arrow(vector, frame, 350, 'residual'), '' ORDER BY id)
        FROM control, helmert_residual(gk, utm, 'fold' || id % 5, magnification => 2e5))
    || $$</g>
<path d="M 20 403 h 25"/><text x="53" y="407">50 cm (right: 5 cm)</text>
<path d="M 220 403 h 50"/><text x="278" y="407">20 km on the map</text>
<text x="20" y="428">Black: residuals. Blue: 95 % ellipses of the Helmert parameters, which do not cover the distortion.</text>
$$)
FROM (SELECT helmert_fit(gk, utm) AS p FROM control) AS fit,
    CAST('BOX(399600 4869000, 539600 5009000)' AS box2d) AS frame;
SQL
