# Migrations beside other sessions: lock timeouts, and several calls at once.

setup
{
    CREATE TABLE original AS
        SELECT id, ST_Point(7450000 + id, 4960000, 6316) AS geom FROM generate_series(1, 5000) AS id;
    CREATE TABLE places AS SELECT id, geom::geometry(Point, 6316), geom AS other, 0 AS visits FROM original;
    ALTER TABLE places ADD PRIMARY KEY (id), ADD CHECK (ST_IsValid(geom));
    CREATE INDEX ON places USING gist (geom);
}

teardown { SET client_min_messages = warning; DROP TABLE places, original CASCADE; }

session holder
setup { SET client_min_messages = warning; }
step read { BEGIN; SELECT id FROM places WHERE id = 2; }
step write { BEGIN; LOCK TABLE places IN ROW EXCLUSIVE MODE; }
step migrate { BEGIN; CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017'); }
step release { COMMIT; }

session first
setup { SET client_min_messages = warning; }
step pause { CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017', batch_size => 1000, swap => false); }
step impatient { CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017', batch_size => 1000, lock_timeout => '20 ms', lock_attempts => 2); }
step persistent { CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017', batch_size => 1000, lock_timeout => '50 ms', lock_attempts => 500); }
step in_batches { CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017', batch_size => 200, lock_timeout => '1 min'); }
step at_once { CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017'); }
# While the column is in the old system, this counts no row.
step converted
{
    SELECT count(*) FILTER (WHERE p.geom::bytea = gk_to_utm(o.geom)::bytea) AS geom,
        count(*) FILTER (WHERE p.other::bytea = gk_to_utm(o.geom)::bytea) AS other,
        (SELECT count(*) FROM gkutm_migrations WHERE tbl = 'places'::regclass) AS records
    FROM places AS p JOIN original AS o USING (id);
}

session second
setup { SET client_min_messages = warning; }
step same_column { CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017', batch_size => 300, lock_timeout => '1 min'); }

session third
setup { SET client_min_messages = warning; }
step other_column { CALL gkutm_migrate('places', 'other', 'rs_rgz_2017', batch_size => 250, lock_timeout => '1 min'); }

session writer
step visit { UPDATE places SET visits = 1 WHERE id = 1 RETURNING ST_SRID(geom); }
step visited { }

# The tester starts no step before the last one of the same session has ended. So "converted" and
# "visited" also wait. The marks in brackets fix the order in which the ends of steps are reported.

# A long reader makes the call give up.
permutation pause read impatient(*) converted release

# A swap that waits for a reader lets writers through, and succeeds once the reader is gone.
permutation pause read persistent visit(*) visited release converted

# Calls at once, on one column and on another, all finish, with one record for each column.
permutation write other_column same_column(other_column) in_batches(same_column) release converted

# Calls that waited for a migration are refused.
permutation migrate same_column at_once(same_column) release converted
