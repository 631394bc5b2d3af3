/* Finds the delimiter and the coordinates: those under which most records look like points. */
#include "formats/points_layout.h"

#define SEARCHED_COLUMNS 48
#define SEARCHED_HEADERS 8

typedef struct {
    int columns[2], span;
    int score, records; /* the sum of the likenesses, and the records that have one */
    int own_rank;       /* by the values, however they are written */
    double least[2];    /* the smallest sizes in those records */
    bool unclear, headed;
} Place;

static const Place nowhere = {.columns = {0, 1}, .span = 1};

bool gk_sample_next(GkSample *sample)
{
    GkPointReader *reader = sample->reader;

    reader->host->poll();
    if (sample->left == 0 ||
        !gk_next_record(&sample->cursor, reader->layout.delimiter, &reader->record))
        return false;
    sample->left -= reader->record.comment_mark == 0;
    return true;
}

bool gk_sample_next_point(GkSample *sample, GkNumber pair[2])
{
    const GkRecord *record = &sample->reader->record;

    while (gk_sample_next(sample))
        if (record->comment_mark == 0 && gk_has_point(sample->reader, record, pair))
            return true;
    return false;
}

/* Beside 4.960.703, the number 454.578 is whole. */
static void settle_doubts(char decimal, GkNumber pair[2])
{
    for (int i = 0; i < 2; i++)
        if (pair[i].doubtful && pair[i].mark != decimal &&
            (decimal != 0 || pair[i].mark == pair[1 - i].group))
            pair[i] = gk_as_thousands(pair[i]);
}

bool gk_read_both(const GkPointReader *reader, const GkRecord *record, const int columns[2],
                  int span, GkNumber pair[2])
{
    if (gk_read_coordinate(record, columns[0], span, &pair[0]) != NULL ||
        gk_read_coordinate(record, columns[1], span, &pair[1]) != NULL)
        return false;
    settle_doubts(reader->options.decimal, pair);
    return true;
}

static int likeness_in(const GkRecord *record, const GkNumber pair[2])
{
    return gk_likeness(pair, record->count <= 4);
}

/* The mean likeness. */
static int rank_of(const Place *place)
{
    return place->records == 0 ? 0 : (2 * place->score + place->records) / (2 * place->records);
}

static bool is_rival(const Place *place, const Place *other)
{
    return 2 * place->records >= other->records && 2 * other->records >= place->records;
}

/* Not by the sum: a broken record must not tip the choice to a place where it seems sound. */
static bool is_better(const Place *place, const Place *other)
{
    if (is_rival(place, other) && rank_of(place) != rank_of(other))
        return rank_of(place) > rank_of(other);
    return place->records > other->records;
}

/* By the values alone */

typedef struct {
    Place places[GK_MAX_SPAN + 1][SEARCHED_COLUMNS];
    int decimals[SEARCHED_COLUMNS + 2]; /* the most that each column has */
    bool alike[SEARCHED_COLUMNS];       /* somewhere it and the next are both whole, or neither */
} Tally;

static void tally_record(const GkPointReader *reader, Tally *tally)
{
    const GkRecord *record = &reader->record;
    int count = record->count < SEARCHED_COLUMNS ? record->count : SEARCHED_COLUMNS;

    for (int span = 1; 2 * span <= count && span <= GK_MAX_SPAN; span++) {
        GkNumber numbers[SEARCHED_COLUMNS];
        bool read[SEARCHED_COLUMNS];

        for (int column = 0, first = -span; column + span <= count; column++, first++) {
            read[column] = gk_read_coordinate(record, column, span, &numbers[column]) == NULL;
            if (read[column] && span == 1 && numbers[column].decimals > tally->decimals[column])
                tally->decimals[column] = numbers[column].decimals;
            if (first < 0 || !read[column] || !read[first])
                continue;

            GkNumber pair[2] = {numbers[first], numbers[column]};
            Place *place = &tally->places[span][first];

            settle_doubts(reader->options.decimal, pair);

            int likeness = likeness_in(record, pair);
            /* Joining digit groups makes large numbers of anything, so it needs the best evidence.
             */
            if (likeness < (reader->layout.delimiter == GK_GROUPING_SPACES ? GK_LIKE_REGIONAL
                                                                           : GK_LIKE_ANYWHERE))
                continue;
            if (place->records++ == 0)
                *place =
                    (Place){{first, column}, span, .records = 1, .least = {INFINITY, INFINITY}};
            place->score += likeness;
            for (int i = 0; i < 2; i++)
                place->least[i] = gk_min(place->least[i], fabs(pair[i].value));
            tally->alike[first] |= span == 1 && (pair[0].decimals == 0) == (pair[1].decimals == 0);
        }
    }
}

static bool is_alternative(const Place *place, const Place *best)
{
    return is_rival(place, best) && rank_of(place) == rank_of(best);
}

static Place unclear_from(Place place)
{
    place.unclear = true;
    return place;
}

static bool like_height(double size)
{
    return size <= GK_MAX_LISTED_HEIGHT_M;
}

/* A spreadsheet drops trailing zeros, so one or two missing digits in a list prove nothing. */
static bool may_be_dropped(int decimals, const Place *place)
{
    return decimals * place->records < 3;
}

/* Three columns that are a name and a point, or a point and a height. */
static Place with_name_or_height(const Place places[2], const int decimals[3])
{
    int fewer = (decimals[1] < decimals[2] ? decimals[1] : decimals[2]) - decimals[0];

    /* Names such as 12.1 are short, and have fewer decimals than coordinates. */
    if (decimals[0] > 0 && !like_height(places[0].least[0]))
        return places[0];
    if (decimals[0] == 0 || fewer > 0)
        return may_be_dropped(fewer, places) ? unclear_from(places[0]) : places[1];
    return places[0].columns[0] == 0 && decimals[0] < decimals[2] &&
                   may_be_dropped(decimals[2] - decimals[1], places)
               ? unclear_from(places[0])
               : places[0];
}

/*
 * A numeric name may pair with the first coordinate, and a height with the second. Of three such
 * columns the odd one is that with fewer decimals. Four are two pairs, of which the first counts.
 */
static Place resolve_overlap(const Tally *tally, Place best)
{
    const Place *places = tally->places[best.span];
    int first = best.columns[0], last = first;

    while (first > 0 && is_alternative(&places[first - 1], &best))
        first--;
    while (last + 1 < SEARCHED_COLUMNS && is_alternative(&places[last + 1], &best))
        last++;
    if (best.span > 1) {
        for (int other = first; other <= last; other++)
            best.unclear |= other != best.columns[0] && places[other].records == best.records;
        return best;
    }
    const int *decimals = &tally->decimals[first];

    if (last == first + 1 && like_height(places[last].least[1]))
        return with_name_or_height(&places[first], decimals);
    if (last == first + 1 && like_height(places[first].least[0]) &&
        !like_height(places[last].least[0]))
        return places[last];

    bool is_name = (last - first) % 2 == 1 ? decimals[0] == 0 || decimals[0] < decimals[2]
                                           : last > first && decimals[0] + 2 < decimals[2];

    return places[first + is_name];
}

/* A place may outrank one that overlaps it by chance, as a name or a height happens to lie. */
static Place doubt_neighbours(const Tally *tally, Place best)
{
    int column = best.columns[0];
    const Place *places = tally->places[1];
    const int *decimals = &tally->decimals[column];
    double size = gk_max(best.least[0], best.least[1]);

    for (int other = column - 1; other <= column + 1; other += 2) {
        if (other < 0 || other >= SEARCHED_COLUMNS || !is_rival(&places[other], &best))
            continue;

        /* In a short list a coordinate may just be round. Six digits at the start are a name. */
        bool is_round = places[other].records <= 3 && places[other].own_rank > best.own_rank &&
                        (other > 0 || places[other].least[0] >= 1e6);
        /* Nothing before the point is a name, so its first number may be. */
        bool is_name = column == 0 && decimals[0] == 0 &&
                       (decimals[1] == 0) == (decimals[2] == 0) && size > 180 &&
                       (size < 1e6 || best.own_rank < GK_LIKE_REGIONAL);
        /* A longitude and a height may pass for a point in the region. */
        bool is_height =
            other < column && size <= 180 && decimals[-1] > 3 && decimals[-1] >= decimals[1];

        if (is_round || is_name || is_height)
            return unclear_from(places[other < column ? other : column]);
    }
    return best;
}

static Place place_by_values(GkPointReader *reader)
{
    Tally tally = {0};
    Place best = nowhere;

    for (GkSample sample = gk_sample(reader); gk_sample_next(&sample);)
        if (reader->record.comment_mark == 0)
            tally_record(reader, &tally);
    for (int span = GK_MAX_SPAN; span >= 1; span--) {
        for (int column = 0; column < SEARCHED_COLUMNS; column++) {
            Place *place = &tally.places[span][column];

            place->own_rank = rank_of(place);
            /* Coordinates are written alike: whole numbers beside fractions are rather names. */
            if (span == 1 && !tally.alike[column])
                place->score = GK_ANY_NUMBERS * place->records;
            best = place->records > 0 && is_better(place, &best) ? *place : best;
        }
    }
    if (best.records == 0)
        return best;
    best = resolve_overlap(&tally, best);
    return best.span == 1 && !best.unclear ? doubt_neighbours(&tally, best) : best;
}

/* By the headings */

/* Only records of `count` fields are scored, unless that is 0. */
static Place scored(GkSample sample, Place place, int count)
{
    const GkRecord *record = &sample.reader->record;
    GkNumber pair[2];

    while (gk_sample_next(&sample)) {
        if (record->comment_mark == 0 && (count == 0 || record->count == count) &&
            gk_read_both(sample.reader, record, place.columns, place.span, pair)) {
            place.score += likeness_in(record, pair);
            place.records++;
        }
    }
    return place;
}

/* Headings a few columns apart stand over the parts of two angles, or else over metres. */
static Place place_under(GkSample rest, int first, int second, int count)
{
    Place whole =
        scored(rest, (Place){.columns = {first, second}, .span = 1, .headed = true}, count);
    GkNumber pair[2];

    if (second - first == 1 || second - first > GK_MAX_SPAN)
        return whole;
    for (GkSample sample = rest; gk_sample_next(&sample);)
        if (gk_read_both(rest.reader, &rest.reader->record, whole.columns, 1, pair) &&
            (pair[0].mark != 0 || pair[0].parts > 1 || gk_size_class(pair) != GK_DEGREES_SIZE))
            return whole;
    return scored(rest, (Place){.columns = {first, second}, .span = second - first, .headed = true},
                  count);
}

/* Sets `headed` if some record names both axes. */
static Place place_by_header(GkPointReader *reader, bool *headed)
{
    GkDelimiter delimiter = reader->layout.delimiter;
    GkHeader header;
    Place best = nowhere;
    int tries = 0;

    for (GkSample sample = gk_sample(reader); best.score == 0 && gk_sample_next(&sample);) {
        gk_read_header(&reader->record, delimiter, &header);
        for (int first = 0; first < header.count; first++) {
            int second = gk_other_axis(&header, first);

            if (second < 0 || tries++ >= SEARCHED_HEADERS)
                continue;
            *headed = true;

            /* Between spaces, a heading of two words would shift the others. */
            Place place =
                place_under(sample, first, second, gk_is_spaces(delimiter) ? header.count : 0);
            best = place.score > best.score ? place : best;
        }
        /* No header stands below the points. */
        for (int i = 0; i + 1 < reader->record.count && reader->record.comment_mark == 0; i++) {
            GkNumber pair[2];

            if (gk_read_both(reader, &reader->record, (int[]){i, i + 1}, 1, pair) &&
                gk_likeness(pair, false) > GK_ANY_NUMBERS)
                return best;
        }
    }
    return best;
}

static Place find_place(GkPointReader *reader, bool *headed)
{
    Place values = place_by_values(reader);
    Place header = place_by_header(reader, headed);
    bool plausible = header.score > 0 && header.score >= GK_LIKE_DEGREES * header.records;

    if (header.score >= values.score || (plausible && values.span == 1))
        return header;
    return values;
}

/* Choosing */

/* Whether the option allows the delimiter, and the text has it at all. */
static bool is_possible(const GkPointReader *reader, GkDelimiter delimiter)
{
    GkDelimiter option = reader->options.delimiter;
    const char *text = reader->cursor.at;
    size_t length = (size_t)(reader->cursor.end - text);

    if (option != GK_DELIMITER_COUNT && option != delimiter &&
        !(gk_is_spaces(option) && gk_is_spaces(delimiter)))
        return false;
    return memchr(text, gk_separator(delimiter), length) != NULL ||
           (gk_is_spaces(delimiter) && memchr(text, '\t', length) != NULL);
}

/* Whether a height and a remark share the field after the coordinates. */
static bool hides_heights(GkPointReader *reader, const Place *place)
{
    for (GkSample sample = gk_sample(reader); gk_sample_next(&sample);) {
        GkText field = gk_field(&reader->record, place->columns[1] + place->span);
        const char *space = memchr(field.at, ' ', field.length);
        GkNumber number;

        if (space != NULL && !gk_read_number(field, &number) &&
            gk_read_number((GkText){field.at, (size_t)(space - field.at)}, &number) &&
            number.mark != 0)
            return true;
    }
    return false;
}

static void find_size_class(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    int scores[GK_SIZE_COUNT] = {0}, regional[GK_SIZE_COUNT] = {0};
    GkNumber pair[2];

    for (GkSample sample = gk_sample(reader); gk_sample_next(&sample);) {
        if (reader->record.comment_mark == 0 &&
            gk_read_both(reader, &reader->record, layout->coordinates, layout->span, pair)) {
            int likeness = gk_likeness(pair, true), size = gk_size_class(pair);

            scores[size] += likeness;
            regional[size] += likeness == GK_LIKE_REGIONAL ? 1 : -1;
            layout->size_class =
                scores[size] > scores[layout->size_class] ? size : layout->size_class;
        }
    }
    /* A local grid may have points near its origin. */
    if (layout->size_class == GK_DEGREES_SIZE && scores[GK_SMALL_SIZE] > 0 &&
        scores[GK_DEGREES_SIZE] == -regional[GK_DEGREES_SIZE])
        layout->size_class = GK_SMALL_SIZE;
    layout->regional = regional[layout->size_class] > 0;
}

/* In a file of nothing but comments, every name may begin with #. Leaves the point in `record`. */
static bool finds_marked_point(GkPointReader *reader)
{
    GkCursor cursor = reader->cursor;
    GkNumber pair[2];

    cursor.comment = "";
    for (GkDelimiter delimiter = GK_TAB; delimiter < GK_DELIMITER_COUNT; delimiter++) {
        reader->layout.delimiter = delimiter;
        for (GkSample sample = {reader, cursor, GK_SAMPLE_RECORDS}; gk_sample_next(&sample);)
            if (gk_text_begins(reader->record.fields[0], "#") &&
                reader->record.fields[0].length > 1 &&
                gk_read_both(reader, &reader->record, (int[]){1, 2}, 1, pair) &&
                gk_likeness(pair, true) > GK_ANY_NUMBERS)
                return true;
    }
    return false;
}

/* Says that there are no points, or shows the first record that might have been meant as one. */
static GkPointsStatus nothing_found(GkPointReader *reader, bool headed)
{
    const GkRecord *record = &reader->record;
    GkPointsStatus status = GK_POINTS_END;
    int records = 0;

    if (reader->options.comment == NULL && finds_marked_point(reader))
        return gk_points_fault(reader, GK_COMMENT_OR_NAME, record, GK_NO_COLUMN, NULL);
    reader->layout.delimiter = GK_TAB;
    for (GkSample sample = gk_sample(reader); gk_sample_next(&sample);) {
        int digits = 0;

        if (record->comment_mark > 0)
            continue;
        for (size_t i = 0; i < record->text.length; i++)
            digits += gk_is_digit(record->text.at[i]);
        if (records++ == 0 || digits > 0)
            status = gk_points_fault(reader, GK_NO_COORDINATES, record, GK_NO_COLUMN, NULL);
        /* A header may name an SRID for each axis, but a point has more digits. */
        if (digits > (headed && records == 1 ? 10 : 0))
            return status;
    }
    return headed && records <= 1 ? GK_POINTS_END : status;
}

GkPointsStatus gk_find_columns(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    Place best = nowhere;
    GkDelimiter chosen = GK_TAB;
    bool headed = false, yields = false;

    if (reader->options.columns != NULL && gk_read_columns_option(reader) != GK_POINTS_OK)
        return GK_BAD_COLUMNS;

    Place given = {.columns = {layout->coordinates[0], layout->coordinates[1]},
                   .span = layout->span};
    for (GkDelimiter delimiter = GK_TAB; delimiter < GK_DELIMITER_COUNT; delimiter++) {
        if (!is_possible(reader, delimiter))
            continue;
        layout->delimiter = delimiter;

        Place place = reader->options.columns != NULL ? scored(gk_sample(reader), given, 0)
                                                      : find_place(reader, &headed);
        if (place.records > 0 && (yields ? !is_better(&best, &place) : is_better(&place, &best))) {
            best = place;
            chosen = delimiter;
            /* Decimal commas between spaces can cut a line into what looks like a point. */
            yields = (delimiter == GK_COMMA && !place.headed) ||
                     (delimiter == GK_WIDE_SPACES && hides_heights(reader, &place));
        }
    }
    if (best.score == 0)
        return nothing_found(reader, headed);

    layout->delimiter = chosen;
    layout->coordinates[0] = best.columns[0];
    layout->coordinates[1] = best.columns[1];
    layout->span = best.span;
    find_size_class(reader);
    return best.unclear
               ? gk_points_fault(reader, GK_UNCLEAR_COORDINATES, NULL, best.columns[0], NULL)
               : GK_POINTS_OK;
}
