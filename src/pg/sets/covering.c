/* Finds and ranks the sets that cover a place, for gkutm_sets_for and for hints. */
#include "pg/sets/covering.h"

#define MAX_NAMED_SETS 6

/*
 * The files of official grids state no accuracy, and such a grid is made because it beats every
 * Helmert set of its area. So it ranks as if it stated this: behind only a good local fit.
 */
#define ASSUMED_GRID_ACCURACY_M 0.05

double gk_accuracy_m(const GkParams *params)
{
    if (!isnan(params->accuracy_m))
        return params->accuracy_m;
    if (!isnan(params->sigma0) || !gk_has_sigma(params) || gk_is_plane(params))
        return params->sigma0;

    GkVec sigma = gk_sigma(params, gk_params_middle(params)).horizon;
    return round(gk_hypot(sigma.x, sigma.y) * 1000) / 1000;
}

/* The source of an imported set holds what the registry remarks on it. */
static bool is_remarked(const GkParams *params, const char *remark)
{
    return params->source != NULL && strstr(params->source, remark) != NULL;
}

static double ranking_accuracy_m(const GkParams *params)
{
    double accuracy_m = gk_accuracy_m(params);

    if (isnan(accuracy_m) && is_remarked(params, ", which defines the datum"))
        return 0;
    return isnan(accuracy_m) && params->grid_hash != NULL ? ASSUMED_GRID_ACCURACY_M : accuracy_m;
}

static double size_of_area(const GkParams *params)
{
    GkBox area = gk_params_area(params);

    return (area.xmax - area.xmin) * (area.ymax - area.ymin);
}

/* NaN, for an accuracy that is not known, comes last. */
static int compare_numbers(double a, double b)
{
    return isnan(a) || isnan(b) ? !!isnan(a) - !!isnan(b) : (a > b) - (a < b);
}

/*
 * Of two equally accurate sets, that with the smaller area fits the place better. A record of the
 * registry can be in the table twice, and then the longer name is the one with its country.
 */
static int compare_sets(const ListCell *first, const ListCell *second)
{
    const GkParams *a = lfirst(first), *b = lfirst(second);
    int order = compare_numbers(ranking_accuracy_m(a), ranking_accuracy_m(b));

    if (order == 0)
        order = compare_numbers(size_of_area(a), size_of_area(b));
    if (order == 0)
        order = is_remarked(a, ", superseded by") - is_remarked(b, ", superseded by");
    if (order == 0)
        order = (strncmp(a->name, "epsg_", 5) == 0) - (strncmp(b->name, "epsg_", 5) == 0);
    return order != 0 ? order : strcmp(a->name, b->name);
}

List *gk_sets_covering(int datum, const GkVec *places, size_t count)
{
    List *all = gk_sets_of(datum);
    List *covering = NIL;

    for (int i = 0; i < list_length(all); i++) {
        GkParams *params = list_nth(all, i);
        bool covers = true;

        for (size_t place = 0; covers && place < count; place++) {
            CHECK_FOR_INTERRUPTS();
            covers = gk_params_cover(params, places[place]);
        }
        if (covers)
            covering = lappend(covering, params);
    }
    list_sort(covering, compare_sets);
    return covering;
}

/* The registry repeats many sets for a second target, which a short list can do without. */
static bool repeats_earlier(const List *sets, int index)
{
    const GkParams *params = list_nth(sets, index);

    for (int i = 0; i < index; i++) {
        const GkParams *earlier = list_nth(sets, i);
        bool same = true;

        for (int k = 0; k < GK_PARAMETERS; k++)
            same = same && earlier->value[k] == params->value[k];
        if (same && strncmp(params->name, "epsg_", 5) == 0)
            return true;
    }
    return false;
}

const char *gk_covering_sets(GkDatumId datum, GkVec geodetic)
{
    return gk_other_covering_sets(datum, geodetic, "");
}

const char *gk_other_covering_sets(GkDatumId datum, GkVec geodetic, const char *except)
{
    List *sets = gk_sets_covering((int)datum, &geodetic, 1);
    StringInfoData list;
    int count = 0;

    initStringInfo(&list);
    for (int i = 0; i < list_length(sets); i++) {
        if (count >= MAX_NAMED_SETS) {
            appendStringInfo(&list, " and %d more", list_length(sets) - i);
            break;
        }
        if (!repeats_earlier(sets, i) &&
            strcmp(((const GkParams *)list_nth(sets, i))->name, except) != 0)
            appendStringInfo(&list, "%s\"%s\"", count++ > 0 ? ", " : "",
                             ((const GkParams *)list_nth(sets, i))->name);
    }
    return count > 0 ? list.data : NULL;
}
