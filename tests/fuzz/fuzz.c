#include "fuzz/fuzz.h"

#include "text/input.h"

#include <stdlib.h>

enum {
    ARENA_BYTES = 64 << 20,
    GROWTH = 16,
};

#define X(name) &fuzz_##name,
const struct fuzz_target *const fuzz_targets[] = {FUZZ_TARGETS(X) NULL};
#undef X

struct random fuzz_dice;
size_t (*fuzz_engine_mutate)(uint8_t *data, size_t size, size_t capacity);

bool fuzz_run(const struct fuzz_target *target, const uint8_t *data, size_t size)
{
    uint8_t *copy = malloc(MAX(size, 1));
    require(copy);
    if (size > 0)
        memcpy(copy, data, size);
    size_t used = fuzz_arena()->used;
    bool deep = target->run((struct wire_span){copy, copy + size});
    fuzz_arena()->used = used;
    free(copy);
    return deep;
}

void fuzz_fail(const char *file, int line, const char *condition, const char *cause)
{
    fprintf(stderr, "%s:%d: this does not hold: %s\n%s\n", file, line, condition, cause);
    abort();
}

struct wire_arena *fuzz_arena(void)
{
    static struct wire_arena arena;
    require(arena.base || wire_arena_init(&arena, ARENA_BYTES, NULL));
    return &arena;
}

void *fuzz_take(size_t size)
{
    void *memory = wire_alloc(fuzz_arena(), size);
    require(memory);
    return memory;
}

fuzz_octets fuzz_copy(const void *data, size_t size)
{
    return fuzz_join((fuzz_octets){size, (uint8_t *)data}, (fuzz_octets){0});
}

fuzz_octets fuzz_join(fuzz_octets first, fuzz_octets second)
{
    fuzz_octets both = {first.len + second.len, fuzz_take(first.len + second.len)};
    if (first.len > 0)
        memcpy(both.data, first.data, first.len);
    if (second.len > 0)
        memcpy(both.data + first.len, second.data, second.len);
    return both;
}

fuzz_octets fuzz_sized(fuzz_octets octets)
{
    uint8_t length[WIRE_MAX_VARINT];
    return fuzz_join((fuzz_octets){(size_t)(wire_put_varint(length, octets.len) - length), length}, octets);
}

fuzz_octets fuzz_load(const char *path)
{
    struct text_bytes file;
    struct error error;
    require_or(text_read_file(path, TEXT_FILE_LIMIT, &file, &error), error.text);
    fuzz_octets copy = fuzz_copy(file.data, file.size);
    text_bytes_free(&file);
    return copy;
}

fuzz_octets fuzz_scramble(fuzz_octets octets)
{
    fuzz_octets capacity = fuzz_join(octets, (fuzz_octets){GROWTH, (uint8_t[GROWTH]){0}});
    capacity.len = fuzz_engine_mutate(capacity.data, octets.len, capacity.len);
    return capacity;
}
