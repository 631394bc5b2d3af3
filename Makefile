EXTENSION = gkutm
EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" gkutm.control)

MODULE_big = gkutm
OBJS := $(patsubst %.c,%.o,$(sort $(shell find src/core src/formats src/pg -name '*.c')))

# The script for a new installation, and one that updates each released version.
RELEASES = $(notdir $(wildcard sql/updates/*))
DATA_built = build/gkutm--$(EXTVERSION).sql $(RELEASES:%=build/gkutm--%--$(EXTVERSION).sql)

REGRESS = setup $(filter-out setup,$(basename $(notdir $(sort $(wildcard test/sql/*.sql)))))
# pg_regress looks for expected/ in its output directory, so that one gets a link.
REGRESS_OPTS = --inputdir=test --outputdir=build --encoding=UTF8 --no-locale
REGRESS_PREP = build/expected

ISOLATION = $(basename $(notdir $(sort $(wildcard test/isolation/specs/*.spec))))
ISOLATION_OPTS = --inputdir=test/isolation --outputdir=build/isolation --encoding=UTF8 --no-locale \
	--load-extension=postgis --load-extension=gkutm

PG_CPPFLAGS = -Isrc -DGKUTM_VERSION='"$(EXTVERSION)"'
# Without contraction the compiler fuses nothing, so every CPU gives the same bits.
PG_CFLAGS = -std=gnu11 -ffp-contract=off -fno-math-errno -fvisibility=hidden \
	-Wno-declaration-after-statement -MMD -MP
SHLIB_LINK = -lm -ltiff
EXTRA_CLEAN = $(OBJS:.o=.d) build

# The JIT gains nothing from inlining these functions, and its bitcode would need clang.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)
-include $(OBJS:.o=.d)

SQL_SOURCES = scripts/build-sql $(shell find sql)

build/gkutm--$(EXTVERSION).sql: $(SQL_SOURCES)
	mkdir -p build
	scripts/build-sql >$@

build/gkutm--%--$(EXTVERSION).sql: $(SQL_SOURCES)
	mkdir -p build
	scripts/build-sql $* >$@

src/pg/module.o: gkutm.control

build/expected:
	mkdir -p build
	ln -s ../expected $@

# Each client brings its own rules.
include $(wildcard src/*/rules.mk)

# The archive for PGXN, of what is committed.
dist:
	git archive --format zip --prefix=gkutm-$(EXTVERSION)/ -o gkutm-$(EXTVERSION).zip HEAD
.PHONY: dist
