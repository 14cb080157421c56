/* The JSON files that describe a PUSCH grant and a PUCCH resource. docs/omission.md lists their members. */
#ifndef CTL_REPORT_GRANT_FILE_H
#define CTL_REPORT_GRANT_FILE_H

#include "nr/uci/pucch.h"
#include "nr/uci/sizing.h"

struct ctl_grant {
    struct nr_pusch pusch;   /* checked */
    struct nr_sizing sizing; /* for the worst case and all levels */
};

struct ctl_pucch {
    struct nr_pucch_capacity capacity;
    uint32_t other_bits; /* HARQ-ACK and SR */
};

/* The error names the file. */
bool ctl_read_grant(const char *path, struct ctl_grant *grant, struct error *error);
bool ctl_read_pucch(const char *path, struct ctl_pucch *pucch, struct error *error);

#endif
