#include "pg/points/two_pairs.h"

/* With --ellipsoidal each pair needs its own height. Two headed heights follow the pairs' order. */
static void share_heights(const GkPointsJob *job, GkPointFile *second)
{
    GkLayout *a = &job->file->reader.layout, *b = &second->reader.layout;
    int heights[GK_MAX_FIELDS], count = 0;
    bool a_is_left = a->pair.columns[0] < b->pair.columns[0];

    for (int column = 0; column < a->header.count; column++)
        if (a->header.meanings[column] == GK_HEIGHT_HEADING ||
            a->header.meanings[column] == GK_COMPOUND_HEIGHT_HEADING)
            heights[count++] = column;
    if (count == 2) {
        a->height = heights[!a_is_left];
        b->height = heights[a_is_left];
    }
    if (!job->ellipsoidal)
        a->height = b->height = GK_NO_COLUMN;
    else if (count > 2 || a->height == b->height || Min(a->height, b->height) < 0 ||
             Max(a->height, b->height) >= a->width)
        gk_refuse_option("list does not have one height for each system", NULL,
                         "Leave out --ellipsoidal, or name the columns, as in --columns "
                         "name,x,y,height,x,y,height.");
    a->height_reach = b->height_reach = 0;
    if (gk_pair_has(&b->pair, a->name))
        a->name = gk_pair_has(&a->pair, b->name) ? GK_NO_COLUMN : b->name;
}

GkPointFile *gk_open_two_pairs(FunctionCallInfo fcinfo, GkPointsJob *job,
                               const GkListSystem *first_system, const GkListSystem *second_system,
                               GkPairToTake takes)
{
    gk_open_job_file(
        fcinfo, job,
        (GkPointsOptions){.system = first_system, .two_systems = true, .takes = takes});

    GkPointFile *first = job->file, *second = palloc(sizeof(GkPointFile));
    GkPointsOptions options = first->reader.options;
    const GkLayout *layout = &second->reader.layout;

    *second = *first;
    options.system = second_system;
    options.takes = GK_ONLY_PAIR;
    options.taken = &first->reader.layout.pair;
    options.delimiter = first->reader.layout.delimiter;
    if (first->reader.layout.size_class == GK_ANY_SIZE)
        return second;

    GkPointsStatus status = gk_points_open(&second->reader, &gk_host, first->text, &options);

    if (status == GK_NO_COORDINATES || gk_pair_has(options.taken, layout->pair.columns[0]) ||
        (status == GK_POINTS_OK && layout->size_class == GK_ANY_SIZE))
        gk_raise(
            ERROR,
            (GkMessage){ERRCODE_BAD_COPY_FILE_FORMAT, "list has only one pair of coordinates",
                        "A fit needs each point in the old system and in the new one.",
                        "If the list has both, name its columns, as in --columns name,x,y,x,y."});
    if (status != GK_POINTS_OK)
        gk_raise(ERROR, gk_explain_points(second, status));
    for (int i = 0; i < 2; i++)
        gk_read_stated_system(layout->header.texts[layout->pair.columns[i]], GK_NO_KEYWORD,
                              &job->statements->title);
    share_heights(job, second);
    return second;
}

GkPointsStatus gk_read_other_pair(const GkPointFile *first, GkPointFile *second)
{
    const GkPointReader *reader = &first->reader;

    second->reader.cursor =
        (GkCursor){reader->record.text.at, reader->cursor.at, reader->record.line, ""};
    return gk_points_next(&second->reader, &second->point);
}

void gk_add_control_point(FunctionCallInfo fcinfo, const GkPointFile *file, GkListedSide source,
                          GkListedSide target, GkVec place)
{
    GkVec a = source.at, b = target.at;

    gk_add_row(fcinfo,
               (Datum[]){Int32GetDatum(file->reader.record.line), gk_utf8_datum(file->point.name),
                         Float8GetDatum(a.x), Float8GetDatum(a.y), Float8GetDatum(a.z),
                         Int32GetDatum(source.srid), CStringGetTextDatum(source.system),
                         Float8GetDatum(b.x), Float8GetDatum(b.y), Float8GetDatum(b.z),
                         Int32GetDatum(target.srid), CStringGetTextDatum(target.system),
                         Float8GetDatum(place.x), Float8GetDatum(place.y)},
               (bool[14]){[1] = file->point.name.length == 0, [4] = isnan(a.z), [9] = isnan(b.z)});
}

void gk_report_two_pairs(const GkPointFile *counted, const GkPointFile *source,
                         const GkPointFile *target)
{
    ereport(NOTICE, errmsg("read %lld control points", (long long)counted->count),
            errdetail("Old system: %s. New system: %s.", gk_describe_pair(&source->reader.layout),
                      gk_describe_pair(&target->reader.layout)));
    gk_warn_of_order(source);
    gk_warn_of_order(target);
}
