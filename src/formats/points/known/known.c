/* Chooses among the possible readings by the headings, and holds each row to the system. */
#include "formats/points/known/known.h"

#include "formats/points/known/readings.h"

static bool is_possible(const GkPointReader *reader, const GkNumber numbers[2])
{
    return gk_fit_in(&reader->system, numbers, GK_EASTING_FIRST) ||
           gk_fit_in(&reader->system, numbers, GK_NORTHING_FIRST);
}

/* Keeps the readings of the first or of the last pair. */
static void keep_one_pair(GkPointReader *reader, GkPairToTake takes)
{
    GkColumnPair pair =
        reader->readings[takes == GK_FIRST_PAIR ? 0 : reader->reading_count - 1].pair;
    int kept = 0;

    for (int i = 0; i < reader->reading_count; i++)
        if (memcmp(reader->readings[i].pair.columns, pair.columns, sizeof pair.columns) == 0)
            reader->readings[kept++] = reader->readings[i];
    reader->reading_count = kept;
}

static GkPointsStatus find_columns(GkPointReader *reader)
{
    gk_list_readings(reader, GK_ALL_PAIRS);
    if (reader->reading_count > 0 && reader->options.takes != GK_ONLY_PAIR)
        keep_one_pair(reader, reader->options.takes);
    reader->layout.pair = reader->reading_count > 0 ? reader->readings[0].pair
                                                    : (GkColumnPair){.columns = {0, 1}, .span = 1};
    return GK_POINTS_OK;
}

typedef bool Test(const GkPointReader *reader, const GkReading *reading);

/* Keeps the readings that pass the test. If none does, all are kept, and the result is false. */
static bool prefer(GkPointReader *reader, Test *test)
{
    int kept = 0;

    for (int i = 0; i < reader->reading_count; i++)
        if (test(reader, &reader->readings[i]))
            reader->readings[kept++] = reader->readings[i];
    reader->reading_count = kept > 0 ? kept : reader->reading_count;
    return kept > 0;
}

static bool is_headed(const GkPointReader *reader, const GkReading *reading)
{
    const int *columns = reading->pair.columns;

    return columns[1] > 0 && reader->layout.header.partners[columns[0]] == columns[1];
}

/* As "Y_EPSG3912" does. */
static bool heading_states_system(const GkPointReader *reader, const GkReading *reading)
{
    GkStatedSystem stated = {0};

    for (int i = 0; i < 2; i++)
        gk_read_stated_system(reader->layout.header.texts[reading->pair.columns[i]], GK_NO_KEYWORD,
                              &stated);
    return stated.srids[0] != 0 && stated.srids[0] == reader->system.srid;
}

static bool agrees_with_stated_order(const GkPointReader *reader, const GkReading *reading)
{
    return gk_stated_order(reader, &reading->pair, &(GkOrderSource){0}) !=
           gk_other_order(reading->order);
}

/* Both orders of a pair stand side by side among the readings. X and Y may rule out one of them. */
static void read_x_and_y(GkPointReader *reader)
{
    GkAxisOrder of_x_y = reader->system.order_of_x_y;
    GkReading *readings = reader->readings;
    int kept = 0;

    /* In the option `columns`, x and y leave the order to the values. */
    if (of_x_y == GK_UNKNOWN_ORDER || !reader->layout.named_axes || reader->options.columns != NULL)
        return;
    for (int i = 0; i < reader->reading_count; i++) {
        GkReading reading = readings[i];
        GkHeading first = reader->layout.header.meanings[reading.pair.columns[0]];

        if ((first == GK_X_HEADING || first == GK_Y_HEADING) && i + 1 < reader->reading_count &&
            memcmp(reading.pair.columns, readings[i + 1].pair.columns,
                   sizeof reading.pair.columns) == 0) {
            reading.order = first == GK_X_HEADING ? of_x_y : gk_other_order(of_x_y);
            reading.order_source = GK_BY_REGISTRY;
            i++;
        }
        readings[kept++] = reading;
    }
    reader->reading_count = kept;
}

/* Leaves the first row with two numbers in the pair's columns in the reader's record. */
static bool find_numbers(GkPointReader *reader, GkNumber numbers[2])
{
    for (GkRowSample sample = gk_sample(reader); gk_sample_next(&sample);)
        if (reader->record.line > reader->layout.header_line &&
            gk_read_pair_of(reader, &reader->record, &reader->layout.pair, numbers))
            return true;
    return false;
}

static GkPointsStatus settle_pair(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    GkOrderSource source;
    GkNumber numbers[2];

    gk_list_readings(reader, layout->fixed ? GK_HEADED_PAIRS : GK_ALL_PAIRS);
    if (reader->reading_count == 0 && layout->fixed && reader->options.columns == NULL)
        gk_list_readings(reader, GK_UNNAMED_PAIRS);
    prefer(reader, is_headed);
    prefer(reader, heading_states_system);
    if (reader->reading_count > 0 && reader->options.takes != GK_ONLY_PAIR)
        keep_one_pair(reader, reader->options.takes);
    if (reader->reading_count > 0)
        layout->pair = reader->readings[0].pair;

    /* Where the caller has said all, or there are no numbers, each row is judged by itself. */
    GkAxisOrder order = gk_stated_order(reader, &layout->pair, &source);

    if (reader->options.columns != NULL && source == GK_BY_OPTION) {
        reader->readings[0] = (GkReading){layout->pair, order, source, GK_NO_COLUMN, GK_NO_COLUMN};
        reader->reading_count = 1;
    }
    if (!find_numbers(reader, numbers))
        return GK_POINTS_OK;
    if (reader->reading_count == 0)
        return gk_points_fault(reader, GK_NO_READING, GK_NO_COLUMN, NULL);

    /* Only the check of digit groups asks for more than whether the numbers are degrees. */
    gk_sample_next_point((GkRowSample[]){gk_sample(reader)}, numbers);
    layout->size_class = reader->system.degrees                   ? GK_DEGREES_SIZE
                         : gk_size_class(numbers) > GK_SMALL_SIZE ? gk_size_class(numbers)
                                                                  : GK_SMALL_SIZE;
    layout->regional = gk_typical_likeness(&layout->pair) == GK_LIKE_REGIONAL;
    return GK_POINTS_OK;
}

static void take_reading(GkPointReader *reader, const GkReading *reading)
{
    GkLayout *layout = &reader->layout;

    layout->pair = reading->pair;
    layout->order = reading->order;
    if (gk_stated_order(reader, &layout->pair, &layout->order_source) == GK_UNKNOWN_ORDER)
        layout->order_source = reading->order_source;
}

static bool has_column(GkPointReader *reader, int column)
{
    for (GkRowSample sample = gk_sample(reader); gk_sample_next(&sample);)
        if (column < reader->record.count)
            return true;
    return false;
}

static GkPointsStatus settle_order(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    GkPointsStatus status = GK_POINTS_OK;
    GkNumber first[2];

    if (!prefer(reader, agrees_with_stated_order)) {
        status = GK_CONTRADICTED_HEADER;
    } else {
        read_x_and_y(reader);
        status = reader->reading_count > 1 ? GK_SEVERAL_READINGS : GK_POINTS_OK;
    }
    /* The message gives each reading whole. */
    for (int i = 0; i < reader->reading_count && status == GK_SEVERAL_READINGS; i++) {
        take_reading(reader, &reader->readings[i]);
        gk_find_name_and_height(reader);
        reader->readings[i].name = layout->name;
        reader->readings[i].height =
            has_column(reader, layout->height) ? layout->height : GK_NO_COLUMN;
    }
    take_reading(reader, &reader->readings[0]);
    if (gk_sample_next_point((GkRowSample[]){gk_sample(reader)}, first))
        layout->against_system =
            layout->order_source == GK_BY_OPTION &&
            gk_fit_in(&reader->system, first, layout->order) == GK_IN_REACH &&
            gk_fit_in(&reader->system, first, gk_other_order(layout->order)) == GK_IN_AREA;
    return gk_points_fault(reader, status, GK_NO_COLUMN, NULL);
}

/* Between spaces, the height moves up into the place of a coordinate that is missing. */
static bool lacks_a_field(const GkPointReader *reader, const GkNumber numbers[2])
{
    const GkLayout *layout = &reader->layout;

    return reader->record.count <= layout->height && layout->fewest_fields < GK_MAX_FIELDS &&
           gk_is_cut_at_spaces(layout) && layout->regional && !reader->system.degrees &&
           gk_may_be_height(&numbers[1]);
}

static GkPointsStatus check_point(GkPointReader *reader, const GkNumber numbers[2], GkVec at)
{
    const GkLayout *layout = &reader->layout;
    GkFit fit = gk_fit_in(&reader->system, numbers, layout->order);

    (void)at;
    if (lacks_a_field(reader, numbers))
        return gk_points_fault(reader, GK_MISSING_COORDINATE, layout->pair.columns[1], NULL);
    if (fit == GK_IN_AREA)
        return GK_POINTS_OK;

    /* An order that the caller gives holds for every point that is possible at all. */
    GkFit swapped = gk_fit_in(&reader->system, numbers, gk_other_order(layout->order));

    if (swapped > fit && (swapped == GK_IN_AREA || reader->system.degrees) &&
        !(fit == GK_IN_REACH && layout->order_source == GK_BY_OPTION))
        return gk_points_fault(reader, GK_OTHER_ORDER, GK_NO_COLUMN, NULL);
    return fit == GK_IMPOSSIBLE ? gk_points_fault(reader, GK_IMPOSSIBLE_POINT, GK_NO_COLUMN, NULL)
                                : GK_POINTS_OK;
}

const GkPointRules gk_known_rules = {gk_likeness_in_system, is_possible,  find_columns,
                                     settle_pair,           settle_order, check_point};
