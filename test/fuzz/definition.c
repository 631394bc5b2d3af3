/* A row of spatial_ref_sys: its srtext, a line end, and its proj4text. */
#include "fuzz.h"

#include "core/sets/sets.h"
#include "formats/definition/definition.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *srtext = memcpy(calloc(size + 2, 1), data, size);
    char *proj4text = srtext + strcspn(srtext, "\n");
    GkSystemDefinition definition;

    *proj4text++ = '\0';
    if (gk_read_system_definition(srtext, proj4text, &definition) == NULL) {
        require(!definition.projected || gk_is_sound_projection(&definition.projection));

        /* Without a name the identification takes long, and reads nothing more of the input. */
        GkIdentity identity = definition.base_srid != GK_UNNAMED_DATUM || size % 16 == 0
                                  ? gk_identify(&definition, GK_DHDN)
                                  : (GkIdentity){0, 0};
        const GkSystemRecord *same = gk_system_record(identity.same_as);

        require(same == NULL || gk_same_projection(&same->projection, &definition.projection));
        require(same == NULL || definition.base_srid == GK_UNNAMED_DATUM ||
                same->datum == gk_system_record(definition.base_srid)->datum);
    }
    free(srtext);
    return 0;
}
