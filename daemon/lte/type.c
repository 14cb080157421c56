#include "lte/type.h"

bool lte_type_has_ri(enum lte_type type)
{
    return type == LTE_TYPE_3 || type == LTE_TYPE_5 || type == LTE_TYPE_6;
}

const char *lte_type_name(enum lte_type type)
{
    static const char *const names[LTE_TYPES] = {"none", "1", "1a", "2", "2a", "2b",
                                                 "2c",   "3", "4",  "5", "6"};
    return names[(unsigned)type < LTE_TYPES ? type : LTE_TYPE_NONE];
}
