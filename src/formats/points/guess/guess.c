/*
 * The rules for a list whose system nobody states. Its points are expected in the region of
 * places.h, and to have as many digits as each other.
 */
#include "formats/points/guess/guess.h"

#include "formats/points/guess/columns.h"

/* No system of the region has a northing below this. */
#define LEAST_REGIONAL_NORTHING_M 1e4
#define LARGEST_COORDINATE_M 1e8

static GkLikeness likeness_by_looks(const GkPointReader *reader, const GkColumnPair *pair,
                                    const GkNumber numbers[2], bool few_fields)
{
    (void)pair;
    return gk_likeness_in_region(&reader->places, numbers, few_fields);
}

/* A list in metres may have points near its origin. */
static bool has_size_of_list(const GkPointReader *reader, const GkNumber pair[2])
{
    int own = gk_size_class(pair), size_class = reader->layout.size_class;

    return own == size_class || size_class == GK_ANY_SIZE ||
           (own == GK_DEGREES_SIZE && size_class == GK_SMALL_SIZE);
}

/* The size that most points have. A point in the region counts for more than any two numbers. */
static GkPointsStatus find_size_class(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    int votes[GK_SIZE_COUNT] = {0}, like_degrees = 0, best = GK_ANY_SIZE;
    GkNumber numbers[2];

    for (GkRowSample sample = gk_sample(reader); gk_sample_next_point(&sample, numbers);) {
        int size = gk_size_class(numbers), likeness = gk_likeness(reader, numbers, true);

        votes[size] += likeness;
        like_degrees += size == GK_DEGREES_SIZE && likeness > GK_ANY_NUMBERS;
        best = votes[size] > votes[best] ? size : best;
    }
    /* A local grid may have points near its origin. */
    layout->size_class = best == GK_DEGREES_SIZE && votes[GK_SMALL_SIZE] > 0 && like_degrees == 0
                             ? GK_SMALL_SIZE
                             : best;
    layout->regional = gk_typical_likeness(&layout->pair) == GK_LIKE_REGIONAL;
    return GK_POINTS_OK;
}

/*
 * The order that most sampled points show. If none shows any, and `whole_file` is set, the first
 * point further down that does. Leaves the first row that agrees in the reader's record.
 */
static GkAxisOrder order_of_values(GkPointReader *reader, bool whole_file)
{
    GkRowSample sample = gk_sample(reader);
    GkAxisOrder shown = GK_UNKNOWN_ORDER;
    int for_easting = 0;
    GkNumber pair[2];

    while (gk_sample_next_point(&sample, pair)) {
        GkAxisOrder order = gk_order_of_values(&reader->places, pair);

        for_easting += (order == GK_EASTING_FIRST) - (order == GK_NORTHING_FIRST);
        shown = shown == GK_UNKNOWN_ORDER ? order : shown;
        sample.left += shown == GK_UNKNOWN_ORDER && whole_file;
    }
    shown = for_easting == 0 ? shown : for_easting > 0 ? GK_EASTING_FIRST : GK_NORTHING_FIRST;
    for (sample = gk_sample(reader);
         gk_sample_next_point(&sample, pair) && gk_order_of_values(&reader->places, pair) != shown;)
        continue;
    return shown;
}

static GkPointsStatus settle_order(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;

    if (layout->order_source == GK_BY_OPTION)
        return GK_POINTS_OK;

    GkAxisOrder shown = order_of_values(reader, layout->order == GK_UNKNOWN_ORDER);

    layout->order = layout->order != GK_UNKNOWN_ORDER ? layout->order : shown;
    if (layout->order == GK_UNKNOWN_ORDER || (shown != GK_UNKNOWN_ORDER && shown != layout->order))
        return gk_points_fault(reader, shown ? GK_CONTRADICTED_HEADER : GK_UNCLEAR_ORDER,
                               GK_NO_COLUMN, NULL);
    return GK_POINTS_OK;
}

static inline bool has_right_size(const GkPointReader *reader, const GkNumber pair[2], GkVec at)
{
    const GkLayout *layout = &reader->layout;
    int size = gk_size_class(pair);

    if (layout->size_class == GK_DEGREES_SIZE)
        return size == GK_DEGREES_SIZE;
    if (pair[0].parts + pair[1].parts > 0 || gk_max(fabs(at.x), fabs(at.y)) >= LARGEST_COORDINATE_M)
        return false;
    /* 1 454 578,017 may be the point named 1. */
    if (layout->delimiter == GK_GROUPING_SPACES && layout->pair.columns[0] == 0 &&
        gk_likeness(reader, pair, true) < GK_LIKE_REGIONAL)
        return false;
    if (layout->size_class != GK_SMALL_SIZE)
        return size == layout->size_class;
    return size <= GK_SMALL_SIZE && (!layout->regional || at.y >= LEAST_REGIONAL_NORTHING_M);
}

static GkPointsStatus check_point(GkPointReader *reader, const GkNumber pair[2], GkVec at)
{
    const GkLayout *layout = &reader->layout;
    GkAxisOrder shown = gk_order_of_hemispheres(pair);

    if (!has_right_size(reader, pair, at))
        return gk_points_fault(reader, GK_OTHER_SIZE, GK_NO_COLUMN, NULL);
    if (layout->order_source != GK_BY_OPTION &&
        (layout->size_class == GK_DEGREES_SIZE || !gk_is_usual_place(&reader->places, at)))
        shown = gk_order_of_values(&reader->places, pair);
    return shown != GK_UNKNOWN_ORDER && shown != layout->order
               ? gk_points_fault(reader, GK_OTHER_ORDER, GK_NO_COLUMN, NULL)
               : GK_POINTS_OK;
}

const GkPointRules *gk_guessing_rules(GkPointReader *reader)
{
    static const GkPointRules rules = {likeness_by_looks, has_size_of_list, gk_guess_columns,
                                       find_size_class,   settle_order,     check_point};

    gk_find_places(&reader->places, reader->options.params);
    return &rules;
}
