/* Hands out the memory of the cache, and finds its entries by their keys. */
#include "core/fastpath/cache.h"

#include <string.h>

/* With half of the slots in use at most, they last as long as the memory does. */
#define BYTES_PER_SLOT 128

GkCache *gk_cache_create(void *memory, size_t bytes, const GkKernel *kernel, void (*poll)(void))
{
    GkCache *cache = memory;
    int bits = 0;

    while ((size_t)BYTES_PER_SLOT << (bits + 1) <= bytes)
        bits++;
    size_t slots = (size_t)1 << bits;

    cache->kernel = kernel;
    cache->poll = poll;
    cache->slots = memset(cache + 1, 0, slots * sizeof(GkSlot));
    cache->slot_mask = slots - 1;
    cache->free_slots = slots / 2;
    cache->next = (char *)(cache->slots + slots);
    cache->end = (char *)memory + bytes;
    cache->last_id = 0;
    cache->spare_key = 0;
    gk_fitter_init(&cache->fitter);
    return cache;
}

void *gk_cache_allocate(GkCache *cache, size_t bytes)
{
    bytes = (bytes + 7) / 8 * 8;
    if (bytes > (size_t)(cache->end - cache->next))
        return NULL;
    cache->next += bytes;
    return cache->next - bytes;
}

void *gk_cache_room(GkCache *cache, uint64_t key, size_t bytes)
{
    void *room = gk_cache_full(cache) ? NULL : gk_cache_allocate(cache, bytes);

    if (room != NULL)
        gk_cache_fill(cache, gk_cache_slot(cache, key), key, room);
    return room;
}

const void *gk_cache_keep(GkCache *cache, uint64_t key, const void *value, size_t bytes)
{
    void *room = gk_cache_room(cache, key, bytes);

    return room != NULL ? memcpy(room, value, bytes) : value;
}
