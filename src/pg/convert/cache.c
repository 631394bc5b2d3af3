/* Owns the connection's cache, and finds the prepared set for a gkutm_params value in it. */
#include "pg/convert/cache.h"

#include <sys/mman.h>

#include "common/hashfn.h"
#include "nodes/primnodes.h"
#include "utils/memutils.h"

#include "pg/convert/problem.h"
#include "pg/grid_store/grid_store.h"
#include "pg/sets/sets.h"

/* The cache starts small, so that a new connection pays for little, and grows when it is full. */
static const size_t cache_sizes[] = {(size_t)512 << 10, (size_t)25 << 20};

typedef struct {
    GkSet set;
    size_t length;
    char bytes[FLEXIBLE_ARRAY_MEMBER]; /* the binary form, which holds the set's strings */
} CachedSet;

GkCache *gk_cache;
uint64_t gk_cache_generation;

/* The large cache is read at random, which huge pages make faster. Failure does no harm. */
static void prefer_huge_pages(void *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)2 << 20;

    if (bytes > 2 * page)
        madvise((void *)TYPEALIGN(page, memory), bytes - page, MADV_HUGEPAGE);
#endif
}

static void renew_cache(void)
{
    static MemoryContext context;
    size_t bytes = cache_sizes[Min(gk_cache_generation, GK_LENGTH(cache_sizes) - 1)];
    const GkKernel *kernels[GK_MAX_KERNELS];

    gk_cache = NULL;
    gk_cache_generation++;
    if (context == NULL)
        context = AllocSetContextCreate(TopMemoryContext, "gkutm tiles", ALLOCSET_SMALL_SIZES);
    MemoryContextReset(context);
    gk_close_unused_grids();
    gk_usable_kernels(kernels);

    void *memory = MemoryContextAlloc(context, bytes);
    prefer_huge_pages(memory, bytes);
    gk_cache = gk_cache_create(memory, bytes, kernels[0], gk_host.poll);
}

static inline bool holds(const CachedSet *cached, const struct varlena *value)
{
    return cached->length == VARSIZE_ANY_EXHDR(value) &&
           memcmp(cached->bytes, VARDATA_ANY(value), cached->length) == 0;
}

static CachedSet *new_set(const struct varlena *value)
{
    size_t length = VARSIZE_ANY_EXHDR(value);
    CachedSet *cached = gk_cache_allocate(gk_cache, offsetof(CachedSet, bytes) + length);

    if (cached == NULL)
        elog(ERROR, "a gkutm_params value of %zu bytes is corrupt", length);
    cached->length = length;
    memcpy(cached->bytes, VARDATA_ANY(value), length);
    cached->set = (GkSet){.params = gk_params_of_bytes(cached->bytes, length)};
    if (gk_is_height_model(&cached->set.params))
        gk_report(&(GkProblem){.status = GK_HEIGHT_MODEL}, &cached->set.params);
    return cached;
}

static CachedSet *find_set(const struct varlena *value)
{
    uint64_t hash =
        hash_bytes((const unsigned char *)VARDATA_ANY(value), (int)VARSIZE_ANY_EXHDR(value));

    /* Sets with one hash take consecutive keys. */
    for (uint64_t key = GK_OWNER_KEY | hash << 24;; key++) {
        GkSlot *slot = gk_cache_slot(gk_cache, key);

        if (slot->key != key)
            gk_cache_fill(gk_cache, slot, key, new_set(value));
        if (holds(slot->value, value))
            return slot->value;
    }
}

static inline bool is_current(const GkSet *set, uint64_t generation)
{
    return set != NULL && generation == gk_cache_generation && !gk_cache_full(gk_cache);
}

/* A set's first route, operation and tile were allocated right after it. */
static void update_hint(GkSetHint *hint, GkSet *set)
{
    hint->set = set;
    hint->generation = gk_cache_generation;
    hint->prefetch_from = (uintptr_t)set + offsetof(CachedSet, bytes) + VARSIZE(hint->params);
    hint->prefetch_to =
        hint->prefetch_from + sizeof(GkRoute) + sizeof(GkOperation) + sizeof(GkWideTile);
}

/* The announcement, if it is about this value. It serves once. */
static inline GkSetHint *take_hint(const struct varlena *value)
{
    GkSetHint *hint = gk_announced_set;

    gk_announced_set = NULL;
    return hint != NULL && VARSIZE_ANY(value) == VARSIZE(hint->params) &&
                   memcmp(value, hint->params, VARSIZE(hint->params)) == 0
               ? hint
               : NULL;
}

static inline bool lacks_grid(const GkSet *set)
{
    return set->params.grid_hash != NULL && set->grid == NULL;
}

GkSet *gk_set_of(Datum params)
{
    const struct varlena *value = PG_DETOAST_DATUM_PACKED(params);

    if (gk_cache == NULL || gk_cache_full(gk_cache))
        renew_cache();

    GkSet *set = &find_set(value)->set;
    if (unlikely(lacks_grid(set)))
        set->grid = gk_open_grid(set->params.grid_hash);
    return set;
}

/* A parameter is not enough: PL/pgSQL keeps a call site while its variables change. */
static bool is_constant(const FmgrInfo *function, int arg)
{
    const FuncExpr *call = (const FuncExpr *)function->fn_expr;

    return call != NULL && IsA(call, FuncExpr) && arg < list_length(call->args) &&
           IsA(list_nth(call->args, arg), Const);
}

GkSet *gk_find_set_arg(FunctionCallInfo fcinfo, int arg)
{
    GkCallSite *site = gk_call_site(fcinfo);

    gk_require_arg(fcinfo, arg, "params");

    const struct varlena *value = PG_DETOAST_DATUM_PACKED(PG_GETARG_DATUM(arg));
    GkSetHint *hint = take_hint(value);
    if (hint != NULL && is_current(hint->set, hint->generation))
        return hint->set;
    if (is_current(site->set, site->generation) && holds(site->set, value))
        return site->set;

    GkSet *set = gk_set_of(PointerGetDatum(value));
    /* A missing grid may be loaded before the next call. */
    if (lacks_grid(set))
        return set;
    if (hint != NULL)
        update_hint(hint, set);
    site->set = set;
    site->generation = gk_cache_generation;
    site->constant_set = is_constant(fcinfo->flinfo, arg);
    return site->set;
}
