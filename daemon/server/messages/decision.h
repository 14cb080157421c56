/* Writes what link adaptation has decided for a UE on a cell. */
#ifndef SERVER_MESSAGES_DECISION_H
#define SERVER_MESSAGES_DECISION_H

#include "server/messages/common.h"
#include "server/model/state.h"

/* With `in_full`, the Decision also has its `ranks` and `details`. */
void put_decision(struct wire_out *out, struct wire_sized_field field, const struct service *service,
                  const struct shm_decision *decision, bool in_full);

/* An McsChoice. `tbs` is by codeword, and may be NULL. */
void put_choice(struct wire_out *out, struct wire_sized_field field, const struct adapt_choice *choice,
                const uint32_t *tbs);

void put_explanation(struct wire_out *out, struct wire_sized_field field,
                     const struct adapt_explanation *why);

#endif
