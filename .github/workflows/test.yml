# scripts/test on each supported major version of PostgreSQL. gkutm reads the server's expression
# trees and writes to its catalogs, and both change between versions.
name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    name: PostgreSQL ${{ matrix.postgres }}
    runs-on: ubuntu-latest
    # The linters and PROJ are those of a Debian release that the tests know.
    container:
      image: debian:bookworm
      options: --init --shm-size=1g
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        postgres: [15, 16, 17, 18]
    env:
      DEBIAN_FRONTEND: noninteractive
      PG_CONFIG: /usr/lib/postgresql/${{ matrix.postgres }}/bin/pg_config
    steps:
      - name: Install the server from apt.postgresql.org
        run: |
          apt-get update
          apt-get install -y --no-install-recommends bzip2 ca-certificates git gnupg postgresql-common
          /usr/share/postgresql-common/pgdg/apt.postgresql.org.sh -y
          apt-get install -y --no-install-recommends postgresql-${{ matrix.postgres }} postgresql-server-dev-${{ matrix.postgres }}

      # The test of updates builds the released commits, so it needs the history.
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0

      # The tests fetch ruff and actionlint with it.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
          micromamba-binary-path: /usr/local/bin/micromamba

      - name: Test
        run: |
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          .ci/run
