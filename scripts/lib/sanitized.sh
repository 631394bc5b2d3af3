# shellcheck shell=bash
# Builds the code that needs no server, for the unit tests and the fuzzers, below build/.

SANITIZE=(-std=gnu11 -O2 -gline-tables-only -ffp-contract=off -fno-math-errno -Isrc
    -fno-omit-frame-pointer '-fsanitize=address,undefined' -fno-sanitize-recover=all)

# The folders that only compute. A fuzzer learns little from their branches, and counting these would
# take most of its time. The sanitizers check them like the rest.
ARITHMETIC=(src/core/{chain,fastpath,fit,geodesy,sheet})

# sanitized_program SOURCE [FLAG...]: links it with src/core and src/formats, and prints its path.
# All programs share those objects, so tests that run side by side take turns in making them.
sanitized_program() {
    local directory=build/sanitized program=build/${1%.c} sources
    mapfile -t sources < <(find src/core src/formats -name '*.c' | sort)
    local objects=("${sources[@]/#/$directory/}")
    mkdir -p "${objects[@]%/*}" "${program%/*}"
    flock "$directory" make -s -j"$(nproc)" -f - >&2 <<EOF || return
COMPILE = clang ${SANITIZE[*]} -MMD -MP
$program: $1 ${objects[@]/%.c/.o}
	\$(COMPILE) ${*:2} -o \$@ \$(filter %.c %.o,\$^) -lm -ltiff
$directory/%.o: %.c
	\$(COMPILE) \$(if \$(filter ${ARITHMETIC[*]/%//%},\$<),,-fsanitize=fuzzer-no-link) -c -o \$@ \$<
-include $program.d ${objects[@]/%.c/.d}
EOF
    echo "$program"
}

# The sanitizers' run-time library, for the clang that the distribution has.
need_sanitizers() {
    need_packages clang libtiff-dev
    need_packages "libclang-rt-$(clang -dumpversion | cut -d. -f1)-dev"
}
