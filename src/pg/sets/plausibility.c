/* Warns of a typed set that is within every bound, yet far from what its datum needs. */
#include "pg/sets/row.h"

#include "commands/trigger.h"
#include "utils/rel.h"

#include "core/sets/sets.h"

/* The published sets of one datum agree far better; a wrong form or unit costs hundreds. */
#define PLAUSIBLE_M 100

/* In the middle of the set's area. */
static double departure_m(const GkParams *params)
{
    GkVec local = gk_params_middle(params);
    GkAffine helmert = gk_helmert(params, GK_LOCAL_TO_GLOBAL);

    return gk_norm(gk_sub(gk_affine_apply(&helmert, local),
                          gk_national_target((GkDatumId)params->source_datum, local)));
}

static const char *likely_cure(const GkParams *params)
{
    static const char *const cures[] = {
        NULL, "With the other convention it agrees.", "With the other direction it agrees.",
        "With the other convention and the other direction it agrees."};

    for (int change = 1; change <= 3; change++) {
        GkParams other = *params;

        other.convention ^= change & 1;
        other.direction ^= change >> 1;
        if (departure_m(&other) <= PLAUSIBLE_M)
            return cures[change];
    }
    return "Check source_datum, the signs and the units: metres, arc seconds, parts per million.";
}

SQL_FUNCTION(gkutm_doubt_set)
{
    static int64 warned_at;
    const TriggerData *trigger = (TriggerData *)fcinfo->context;

    if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_FOR_ROW(trigger->tg_event))
        ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                errmsg("must be called as a row trigger"));

    HeapTuple row =
        TRIGGER_FIRED_BY_UPDATE(trigger->tg_event) ? trigger->tg_newtuple : trigger->tg_trigtuple;
    GkParams params = gk_params_of_row(row, RelationGetDescr(trigger->tg_relation));

    if (gk_params_complete(&params).message == NULL && params.grid_hash == NULL &&
        isnan(params.sigma0) && departure_m(&params) > PLAUSIBLE_M &&
        gk_first_time_in_statement(&warned_at))
        ereport(WARNING,
                errmsg("parameter set \"%s\" is unlike the published sets of %s", params.name,
                       gk_datums[params.source_datum].title),
                errdetail("In the middle of its area it lands %.0f m from the national set.",
                          departure_m(&params)),
                errhint("%s", likely_cure(&params)));
    return PointerGetDatum(NULL);
}
