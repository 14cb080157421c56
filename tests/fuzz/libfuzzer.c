/* libFuzzer's entry points. FUZZ_TARGET names the target; with FUZZ_SEEDS, its seeds go into that folder. */
#include "fuzz/mutate.h"

#include <stdlib.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);

static const struct fuzz_target *target;

static void write_seed(fuzz_octets input)
{
    static unsigned count;
    char path[4096];
    snprintf(path, sizeof path, "%s/seed-%03u", getenv("FUZZ_SEEDS"), count++);
    FILE *file = fopen(path, "w");
    require_or(file && fwrite(input.data, 1, input.len, file) == input.len && fclose(file) == 0, path);
}

int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
    (void)argc, (void)argv;
    const char *name = getenv("FUZZ_TARGET");
    for (const struct fuzz_target *const *each = fuzz_targets; name && *each; each++)
        target = strcmp((*each)->name, name) == 0 ? *each : target;
    if (!target) {
        for (const struct fuzz_target *const *each = fuzz_targets; *each; each++)
            puts((*each)->name);
        exit(name != NULL);
    }
    fuzz_engine_mutate = LLVMFuzzerMutate;
    if (getenv("FUZZ_SEEDS"))
        target->seed(write_seed);
    fuzz_arena()->used = 0;
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_run(target, data, size);
    return 0;
}

static size_t deliver(fuzz_octets result, uint8_t *out, size_t capacity)
{
    size_t size = result.len <= capacity ? result.len : 0;
    if (size > 0)
        memcpy(out, result.data, size);
    fuzz_arena()->used = 0;
    return size;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed)
{
    fuzz_dice.state = seed;
    size_t changed = 0;
    if (target->mutate && fuzz_roll(target->stepwise ? 16 : 3) > 0)
        changed = deliver(target->mutate((struct wire_span){data, data + size}), data, capacity);
    return changed > 0 ? changed : LLVMFuzzerMutate(data, size, capacity);
}

size_t LLVMFuzzerCustomCrossOver(const uint8_t *one, size_t size, const uint8_t *other, size_t other_size,
                                 uint8_t *out, size_t capacity, unsigned seed)
{
    if (!target->stepwise)
        return 0;
    fuzz_dice.state = seed;
    return deliver(
        splice_steps((struct wire_span){one, one + size}, (struct wire_span){other, other + other_size}), out,
        capacity);
}
