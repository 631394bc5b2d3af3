#!/usr/bin/env bash
# A generated list that the reader of a release read rightly is still read the same.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"

gkutm_cluster today
sql -v share=0.1 -f "$ROOT/test/data/point_lists.sql" -o /dev/null
today=$PGHOST

while read -r commit; do
    version=${commit:0:7}
    stage_release "$version"
    STAGE=$SCRATCH/$version.stage gkutm_cluster "$version"
    pg_dump -h "$today" -t lists | sql -o /dev/null
    sql -h "$today" -c "SELECT pg_get_functiondef('reading'::regproc)" | sql
    sql 'COPY (SELECT id, r.* FROM lists, reading(content) AS r) TO STDOUT' |
        sql -h "$today" -c 'CREATE TABLE released (id bigint, points text, rest text); COPY released FROM STDIN'

    cluster_use today
    sql 'CREATE TABLE compared AS SELECT l.*, old, (id, new.*)::released AS new FROM lists AS l JOIN released AS old USING (id), reading(content) AS new'
    sql "SELECT format('# %s lists: $version read %s rightly and misread %s; today %s and %s', count(*),
        count(*) FILTER (WHERE (old).points = truth), count(*) FILTER (WHERE (old).points <> truth),
        count(*) FILTER (WHERE (new).points = truth), count(*) FILTER (WHERE (new).points <> truth)) FROM compared"
    is "what $version read rightly is read the same" "$(sql "SELECT content, old, new FROM compared
        WHERE (old).points = truth AND ((old).points, (old).rest) IS DISTINCT FROM ((new).points, (new).rest) LIMIT 10")" ''
    is "nothing is misread that $version refused" \
        "$(sql 'SELECT content, new FROM compared WHERE (old).points IS NULL AND (new).points <> truth LIMIT 10')" ''
    sql 'DROP TABLE compared, released'
done < <(grep -v '^#' "$ROOT/test/upgrade/releases")
