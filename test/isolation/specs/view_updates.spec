# Two sessions write to one row of a view of gkutm_create_view.

setup
{
    CREATE TABLE places (id integer PRIMARY KEY, geom geometry(Point, 6316), visits integer DEFAULT 0);
    INSERT INTO places VALUES (1, ST_Point(7450000, 4960000, 6316));
    DO $$BEGIN PERFORM gkutm_create_view('places', 'geom', 'utm', 'rs_rgz_2017'); END$$;
}

teardown { SET client_min_messages = warning; DROP TABLE places CASCADE; }

session holder
step visit { BEGIN; UPDATE utm SET visits = visits + 1; }
step release { COMMIT; }

session writer
step visit_too { UPDATE utm SET visits = visits + 1; }
step move { UPDATE utm SET geom = ST_Translate(geom, 1, 1); }
step show { SELECT visits, round(ST_Distance(geom, ST_Point(7450000, 4960000, 6316))::numeric, 2) AS moved FROM places; }

# The view refuses to lose an update.
permutation visit visit_too release show

# Writes to different columns both last.
permutation visit move release show
