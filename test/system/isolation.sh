#!/usr/bin/env bash
# The schedules of sessions in test/isolation/specs, or those in $ISOLATION, under PostgreSQL's
# isolation tester. The output stays in build/isolation/results/.
# shellcheck source=test/system/pg_regress.bash
. "$(dirname "$0")/pg_regress.bash"
cluster_start isolation

installcheck '' build/isolation REGRESS= ${ISOLATION:+"ISOLATION=$ISOLATION"}
