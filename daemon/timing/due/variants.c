#include "timing/due/variants.h"

static struct nr_due *add(struct nr_due_variants *variants, enum nr_variant variant, bool optional)
{
    struct nr_due_variant *added = &variants->of[variants->count++];
    added->variant = variant;
    added->optional = optional;
    return &added->due;
}

/* The last two answers are for the old and the pending configuration. If they agree, one certain answer
 * stays. */
static void merge_last_two(struct nr_due_variants *variants)
{
    struct nr_due_variant *old = &variants->of[variants->count - 2], *new = old + 1;
    if (!nr_due_same(&old->due, &new->due)) {
        old->variant = NR_VARIANT_OLD;
        return;
    }
    old->due.has_optional |= new->due.has_optional;
    variants->count--;
}

void nr_due_variants(const struct csi_state_reader *reader, unsigned cell, int64_t slot, bool with_optional,
                     struct nr_due_variants *variants)
{
    bool pending = nr_is_pending(reader);
    variants->count = 0;
    nr_due(reader, cell, slot, false, add(variants, NR_VARIANT_CERTAIN, false));
    if (pending) {
        nr_due(reader, cell, slot, true, add(variants, NR_VARIANT_NEW, false));
        merge_last_two(variants);
    }
    struct nr_due *old = &variants->of[0].due, *new = &variants->of[variants->count - 1].due;
    if (!with_optional || !(old->has_optional || new->has_optional))
        return;
    nr_due_optional(reader, cell, slot, false, old, add(variants, NR_VARIANT_CERTAIN, true));
    if (pending) {
        nr_due_optional(reader, cell, slot, true, new, add(variants, NR_VARIANT_NEW, true));
        merge_last_two(variants);
    }
}
