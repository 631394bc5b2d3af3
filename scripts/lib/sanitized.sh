# shellcheck shell=bash
# Builds the code that needs no server, for the unit tests and the fuzzers, below build/.

SANITIZE=(-std=gnu11 -O2 -g -ffp-contract=off -fno-math-errno -Isrc -fno-omit-frame-pointer
    '-fsanitize=address,undefined' -fno-sanitize-recover=all)

# sanitized_program SOURCE [FLAG...]: links it with src/core and src/formats, and prints its path.
# Programs of one directory take the same flags.
sanitized_program() {
    local directory=build/${1%/*} sources
    mapfile -t sources < <(find src/core src/formats -name '*.c' | sort)
    local objects=("${sources[@]/#/$directory/}")
    mkdir -p "${objects[@]%/*}"
    # Tests that run side by side share the objects.
    flock "$directory" make -s -j"$(nproc)" -f - >&2 <<EOF || return
COMPILE = clang ${SANITIZE[*]} ${*:2} -MMD -MP
build/${1%.c}: $1 ${objects[@]/%.c/.o}
	\$(COMPILE) -o \$@ \$(filter %.c %.o,\$^) -lm -ltiff
$directory/%.o: %.c
	\$(COMPILE) -c -o \$@ \$<
-include build/${1%.c}.d ${objects[@]/%.c/.d}
EOF
    echo "build/${1%.c}"
}

# The sanitizers' run-time library, for the clang that the distribution has.
need_sanitizers() {
    need_packages clang libtiff-dev
    need_packages "libclang-rt-$(clang -dumpversion | cut -d. -f1)-dev"
}
