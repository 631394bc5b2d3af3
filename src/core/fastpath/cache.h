/*
 * A fixed block of memory that holds what conversions work out once: sets, operations, tiles.
 *
 * Nothing in it is freed singly. When it is full its owner starts a new one between two calls.
 * No result depends on what it holds.
 */
#ifndef GKUTM_CORE_FASTPATH_CACHE_H
#define GKUTM_CORE_FASTPATH_CACHE_H

#include "core/fastpath/tile.h"

/* Kept back from tiles, so that a call that began with room can set up its operations. */
#define GK_CACHE_RESERVE_BYTES 32768
#define GK_CACHE_MIN_BYTES 131072

typedef struct {
    uint64_t key;
    void *value;
} GkSlot;

typedef struct {
    const GkKernel *kernel;
    void (*poll)(void); /* called now and then in long loops; may leave by longjmp */
    GkSlot *slots;
    size_t slot_mask;
    size_t free_slots;
    char *next, *end;
    uint32_t last_id;
    GkFitter fitter;
    /* The tile that was made last. It is the one in use if it was not kept. */
    uint64_t spare_key;
    union {
        GkPlaneTile plane;
        GkSpaceTile space;
        GkMeridianTile meridian;
    } spare;
} GkCache;

/* `memory` is aligned for a double and has at least GK_CACHE_MIN_BYTES. */
GkCache *gk_cache_create(void *memory, size_t bytes, const GkKernel *kernel, void (*poll)(void));

static inline bool gk_cache_full(const GkCache *cache)
{
    return cache->end - cache->next < GK_CACHE_RESERVE_BYTES || cache->free_slots < 16;
}

/* NULL when even the reserve is used up. */
void *gk_cache_allocate(GkCache *cache, size_t bytes);

/* Gives a new key its room; NULL if the cache is full. */
void *gk_cache_room(GkCache *cache, uint64_t key, size_t bytes);

/* Keeps a copy under a new key, and returns it. A full cache returns the value itself. */
const void *gk_cache_keep(GkCache *cache, uint64_t key, const void *value, size_t bytes);

/*
 * The slot of a key other than 0: its own, or the empty one that gk_cache_fill can give it.
 *
 * Only the key's upper half is hashed. In a tile's key the lower half is a column and a row, so
 * neighbouring tiles get neighbouring slots, and a map's slots fill few lines of the CPU's cache.
 * After a collision the search takes steps whose length depends on the whole key, to get out of
 * such a crowd at once.
 */
static GK_INLINE GkSlot *gk_cache_slot(const GkCache *cache, uint64_t key)
{
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15U;
    const uint64_t slots_per_column = 131;
    size_t i = (size_t)(((key >> 32) * golden_ratio >> 32) +
                        (key >> 16 & 0xFFFF) * slots_per_column + (key & 0xFFFF));
    GkSlot *slot = &cache->slots[i & cache->slot_mask];

    while (__builtin_expect(slot->key != key && slot->key != 0, 0)) {
        i += (size_t)(key * golden_ratio >> 32) | 1;
        slot = &cache->slots[i & cache->slot_mask];
    }
    return slot;
}

static inline void gk_cache_fill(GkCache *cache, GkSlot *slot, uint64_t key, void *value)
{
    *slot = (GkSlot){key, value};
    cache->free_slots--;
}

/*
 * A key with one of these bits names a set of the owner's, a country's map, or the starts that wide
 * tiles share. Others name tiles.
 */
#define GK_OWNER_KEY ((uint64_t)1 << 63)
#define GK_COUNTRY_KEY ((uint64_t)1 << 62)
#define GK_STARTS_KEY ((uint64_t)1 << 61)

#endif
