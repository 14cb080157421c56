/* Reads a configuration without being told its encoding. */
#ifndef RRC_SYNTAX_READ_H
#define RRC_SYNTAX_READ_H

#include "rrc/syntax/uper_decode.h"

/*
 * Reads rrc_csi_meas_config or rrc_lte_cqi_report_periodic from JER (bare, wrapped in `setup`, or the only
 * one inside a larger message), from UPER in hex, or from binary UPER. The content tells which.
 */
bool rrc_read(struct rrc_arena *arena, const struct rrc_type *type, struct rrc_octets content,
              struct rrc_value *value, const struct warnings *warnings, struct error *error);

/* rrc_read() on a file; "-" is standard input. The error starts with the file's name. */
bool rrc_read_file(struct rrc_arena *arena, const struct rrc_type *type, const char *path,
                   struct rrc_value *value, const struct warnings *warnings, struct error *error);

#endif
