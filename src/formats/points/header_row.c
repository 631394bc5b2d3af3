/* Tells the title and the header from the first point, which may be broken. */
#include "formats/points/layout.h"

/* The first sound point, to compare what stands above it with. */
typedef struct {
    GkNumber pair[2];
    int line, count, digits;
    int widest; /* of all sampled points */
} Model;

static bool is_near(double value, const Model *model)
{
    for (int i = 0; i < 2; i++) {
        double size = fabs(model->pair[i].value);

        if (size >= 1e4 ? fabs(value - size) < 0.02 * size
                        : value != floor(value) && fabs(value - size) < 0.5)
            return true;
    }
    return false;
}

/* Whether a number anywhere in the text is close to a coordinate, whatever the delimiters. */
static bool mentions_coordinate(GkText text, const Model *model)
{
    for (size_t i = 0; i < text.length; i++) {
        size_t start = i;
        GkNumber number;

        i += gk_leading_digits((GkText){text.at + i, text.length - i});

        size_t end = i;
        if (end > start && end < text.length && (text.at[end] == '.' || text.at[end] == ','))
            end += 1 + gk_leading_digits((GkText){text.at + end + 1, text.length - end - 1});
        /* Unlike a degree, the day and month of a date have few digits. */
        if (gk_read_number((GkText){text.at + start, end - start}, &number) &&
            (number.value >= 1e4 || number.decimals > 2) && is_near(number.value, model))
            return true;
    }
    return false;
}

static bool begins_with_digit(GkText text)
{
    return text.length > 0 && gk_is_digit(text.at[0]);
}

static int digits_in(GkText text)
{
    int count = 0;

    for (size_t i = 0; i < text.length; i++)
        count += gk_is_digit(text.at[i]);
    return count;
}

/* Most of its characters are digits, and nearly as many as a point has. */
static bool is_numerical(GkText text, const Model *model)
{
    int digits = digits_in(text), others = -digits;

    for (size_t i = 0; i < text.length; i++)
        others += (uint8_t)text.at[i] > ' ';
    return digits > others && 4 * digits >= 3 * model->digits;
}

static bool resembles_point(const GkLayout *layout, const GkRecord *record, const Model *model)
{
    GkNumber number;

    if (mentions_coordinate(record->text, model) || is_numerical(record->text, model) ||
        (begins_with_digit(gk_field(record, layout->coordinates[0])) &&
         begins_with_digit(gk_field(record, layout->coordinates[1]))))
        return true;
    for (int i = 0; i < record->count; i++) {
        bool is_number = gk_read_number(record->fields[i], &number);

        /* A sentence may hold a year, but a title has no cell that is only a number. */
        if (gk_is_spaces(layout->delimiter)
                ? is_number && number.mark != 0 && record->count == model->count
                : is_number && record->written >= model->count)
            return true;
    }
    return false;
}

/* The headings of the coordinates: those above them, or else the first two. False if none. */
static bool find_axes(const GkLayout *layout, const GkHeader *header, int axes[2])
{
    axes[0] = layout->coordinates[0];
    axes[1] = axes[0] < header->count ? gk_other_axis(header, axes[0]) : -1;
    for (int first = 0; axes[1] < 0 && first < header->count; first++) {
        axes[0] = first;
        axes[1] = gk_other_axis(header, first);
    }
    return axes[1] >= 0;
}

/* The heading that follows those of the second coordinate. */
static int after_axes(const GkLayout *layout, const int axes[2])
{
    return axes[1] + (axes[1] - axes[0] == layout->span ? layout->span : 1);
}

typedef enum { NO_HEADER, OF_THE_RIGHT_WIDTH, NAMES_THE_AXES } Fitness;

static Fitness fitness_of(const GkLayout *layout, const GkRecord *record, const GkHeader *header,
                          const Model *model)
{
    bool spaces = gk_is_spaces(layout->delimiter);
    int axes[2];
    bool names_axes = find_axes(layout, header, axes);

    if (names_axes && axes[0] == layout->coordinates[0] ? mentions_coordinate(record->text, model)
                                                        : resembles_point(layout, record, model))
        return NO_HEADER;
    if (names_axes) {
        int trailing = header->count - after_axes(layout, axes);
        int columns = model->widest - layout->coordinates[1] - layout->span;

        /* Between spaces or in a comment, a sentence may mention X and Y. */
        return (!spaces && record->comment_mark == 0) || trailing <= columns ||
                       header->meanings[after_axes(layout, axes)] != GK_UNKNOWN_HEADING
                   ? NAMES_THE_AXES
                   : NO_HEADER;
    }
    return !spaces && record->comment_mark == 0 && !gk_is_units(record) &&
                   header->count >= model->count && header->count <= model->widest
               ? OF_THE_RIGHT_WIDTH
               : NO_HEADER;
}

/* Headings need not count as the columns do: three columns of an angle may have one. */
static int heading_of_column(const GkLayout *layout, const int axes[2], int column)
{
    int first = layout->coordinates[0], second = layout->coordinates[1];

    if (axes[0] == first && axes[1] == second)
        return column;
    if (column >= second + layout->span)
        return after_axes(layout, axes) + column - second - layout->span;
    if (column == first || column == second)
        return axes[column == second];
    return column < first && axes[0] == first ? column : -1;
}

static void adopt_header(GkPointReader *reader, GkCursor at, const Model *model)
{
    GkLayout *layout = &reader->layout;
    GkRecord *record = &reader->header_record;
    GkHeader written;
    int axes[2];

    gk_next_record(&at, layout->delimiter, record);
    gk_read_header(record, layout->delimiter, &written);
    layout->header_line = record->line;
    layout->header_text = record->text;

    bool given = reader->options.columns != NULL;
    bool names_axes = find_axes(layout, &written, axes);
    if (!names_axes || (given && !gk_is_spaces(layout->delimiter)))
        memcpy(axes, layout->coordinates, sizeof axes);
    layout->named_axes = layout->named_axes || names_axes;

    for (int column = 0; column < GK_MAX_FIELDS; column++) {
        int heading = heading_of_column(layout, axes, column);

        if (heading >= 0 && heading < written.count) {
            layout->header.texts[column] = written.texts[heading];
            if (!given)
                layout->header.meanings[column] = written.meanings[heading];
            if (column >= layout->header.count)
                layout->header.count = column + 1;
        }
    }
    if (layout->header.count < layout->coordinates[1] + layout->span)
        layout->header.count = layout->coordinates[1] + layout->span;
    if (given || gk_is_spaces(layout->delimiter) || record->comment_mark > 0)
        return;
    /* A column without heading is kept, unless a decimal comma may have made it. */
    layout->most_fields = layout->header.count + record->written - record->count;
    if (layout->delimiter != GK_COMMA && model->count > layout->most_fields)
        layout->most_fields = model->widest;
}

static bool find_model(GkPointReader *reader, Model *model)
{
    GkSample sample = gk_sample(reader);
    GkNumber pair[2];

    if (!gk_sample_next_point(&sample, model->pair))
        return false;
    model->line = reader->record.line;
    model->digits = digits_in(reader->record.text);
    model->count = model->widest = reader->record.count;
    while (gk_sample_next_point(&sample, pair))
        model->widest = reader->record.count > model->widest ? reader->record.count : model->widest;
    return true;
}

/* The fittest record above the first point; of equals, the last. */
static Fitness find_header(GkPointReader *reader, const Model *model, GkCursor *found)
{
    const GkLayout *layout = &reader->layout;
    const GkRecord *record = &reader->record;
    GkSample sample = gk_sample(reader);
    Fitness best = NO_HEADER;
    bool commented = true;
    GkHeader header;

    for (GkCursor before = sample.cursor; gk_sample_next(&sample) && record->line < model->line;
         before = sample.cursor) {
        gk_read_header(record, layout->delimiter, &header);

        Fitness fitness = fitness_of(layout, record, &header, model);
        /* Without known words, only the line right above the points is a header. */
        if (best == OF_THE_RIGHT_WIDTH && fitness == NO_HEADER && record->comment_mark == 0 &&
            !gk_is_units(record))
            best = NO_HEADER;
        if (fitness > best || (fitness == best && (commented || record->comment_mark == 0))) {
            best = fitness;
            commented = record->comment_mark > 0;
            *found = before;
        }
    }
    return best;
}

void gk_pass_header(GkPointReader *reader)
{
    GkLayout *layout = &reader->layout;
    const GkRecord *record = &reader->record;
    GkCursor header_at = reader->cursor;
    Model model;

    layout->named_axes = reader->options.columns != NULL;
    if (!find_model(reader, &model))
        return;
    if (find_header(reader, &model, &header_at) != NO_HEADER)
        adopt_header(reader, header_at, &model);

    /* The cursor stays above comments, which may hold points. */
    for (GkSample sample = gk_sample(reader);
         gk_sample_next(&sample) && record->line < model.line;) {
        bool below_header = layout->header_line > 0 && record->line > layout->header_line &&
                            reader->header_record.comment_mark == 0;

        if (record->comment_mark > 0 && record->line != layout->header_line)
            continue;
        if (below_header
                ? !gk_is_units(record)
                : record->line > layout->header_line && resembles_point(layout, record, &model))
            return;
        layout->title_lines += !below_header && record->line != layout->header_line;
        reader->cursor = sample.cursor;
    }
}
