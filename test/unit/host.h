/* A GkHost for tests without a server. */
#ifndef GKUTM_TEST_HOST_H
#define GKUTM_TEST_HOST_H

#include <stdlib.h>

#include "core/base.h"

typedef struct Allocation {
    struct Allocation *next;
    void *memory;
} Allocation;

static Allocation *allocations;

/* Each piece comes from calloc alone, so that the sanitizer knows its ends. */
static inline void *host_allocate(size_t bytes)
{
    Allocation *entry = malloc(sizeof *entry);
    void *memory = calloc(1, bytes);

    if (entry == NULL || memory == NULL)
        abort();
    *entry = (Allocation){allocations, memory};
    allocations = entry;
    return memory;
}

static inline void never_cancel(void)
{
}

static inline void host_free_all(void)
{
    while (allocations != NULL) {
        Allocation *entry = allocations;

        allocations = entry->next;
        free(entry->memory);
        free(entry);
    }
}

static const GkHost test_host = {host_allocate, never_cancel};

#endif
