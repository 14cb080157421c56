#include "nr/report/field_list.h"

static const struct {
    const char *name, *long_name;
} names[] = {
    [NR_FIELD_CRI] = {"CRI", "CRI"},
    [NR_FIELD_RI] = {"RI", "RI"},
    [NR_FIELD_LI] = {"LI", "LI"},
    [NR_FIELD_PADDING] = {"padding", "padding"},
    [NR_FIELD_I11] = {"i1,1", "PMI i1,1"},
    [NR_FIELD_I12] = {"i1,2", "PMI i1,2"},
    [NR_FIELD_I13] = {"i1,3", "PMI i1,3"},
    [NR_FIELD_I14] = {"i1,4", "PMI i1,4"},
    [NR_FIELD_I2] = {"i2", "PMI i2"},
    [NR_FIELD_CQI] = {"CQI", "CQI"},
    [NR_FIELD_SECOND_CQI] = {"second CQI", "second CQI"},
    [NR_FIELD_SUBBAND_I2] = {"i2", "PMI i2"},
    [NR_FIELD_SUBBAND_CQI] = {"subband CQI", "subband CQI"},
    [NR_FIELD_SECOND_SUBBAND_CQI] = {"second subband CQI", "second subband CQI"},
    [NR_FIELD_TYPE2_COUNTS] = {"coefficient counts", "coefficient counts"},
    [NR_FIELD_TYPE2_PMI] = {"PMI", "PMI"},
};

const char *nr_field_name(enum nr_field_id id)
{
    return names[id].name;
}

const char *nr_field_long_name(enum nr_field_id id)
{
    return names[id].long_name;
}

bool nr_field_list_has(const struct nr_field_list *list, enum nr_field_id id)
{
    for (unsigned i = 0; i < list->starts[NR_SEGMENTS]; i++)
        if (list->fields[i].id == id)
            return true;
    return false;
}
