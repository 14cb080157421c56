/* What a fuzz target is, and what all of them share. docs/fuzzing.md is the manual. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "base/macros.h"
#include "base/random.h"
#include "wire/read.h"

#include <stdio.h>
#include <string.h>

typedef ProtobufCBinaryData fuzz_octets;

struct fuzz_target {
    const char *name;
    /* Aborts on a fault. Returns whether the input got behind the parser, as every seed must. */
    bool (*run)(struct wire_span input);
    /* Gives `add` each first input, made from the project's own examples. */
    void (*seed)(void (*add)(fuzz_octets input));
    /* A change that keeps the input's structure, or no octets if there is none. May be NULL. */
    fuzz_octets (*mutate)(struct wire_span input);
    bool stepwise; /* its input is a row of steps, each after its length, so that two can be spliced */
};

#define FUZZ_TARGETS(X) X(frames) X(jer) X(uper) X(mac_ce) X(uci) X(snapshot) X(recording)

#define X(name) extern const struct fuzz_target fuzz_##name;
FUZZ_TARGETS(X)
#undef X

/* Ends with NULL. */
extern const struct fuzz_target *const fuzz_targets[];

/* Runs a target on a copy of the exact size, so that a sanitizer sees any read past it. */
bool fuzz_run(const struct fuzz_target *target, const uint8_t *data, size_t size);

/* Unlike assert(), these are never compiled out. */
#define require(condition) require_or(condition, "")
#define require_or(condition, cause)                                                                         \
    ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition, cause))
_Noreturn void fuzz_fail(const char *file, int line, const char *condition, const char *cause);

/* Scratch memory, which holds all octets that the functions of this folder return. */
struct wire_arena *fuzz_arena(void);
void *fuzz_take(size_t size);
fuzz_octets fuzz_copy(const void *data, size_t size);
fuzz_octets fuzz_join(fuzz_octets first, fuzz_octets second);
fuzz_octets fuzz_sized(fuzz_octets octets); /* after their length */
fuzz_octets fuzz_load(const char *path);

static inline struct wire_span fuzz_span(fuzz_octets octets)
{
    return (struct wire_span){octets.data, octets.len ? octets.data + octets.len : octets.data};
}

static inline fuzz_octets fuzz_rest(struct wire_span span)
{
    return fuzz_copy(span.at, wire_left(span));
}

static inline bool fuzz_equal(fuzz_octets one, fuzz_octets other)
{
    return one.len == other.len && (one.len == 0 || memcmp(one.data, other.data, one.len) == 0);
}

/* The next octet, or 0 at the end. */
static inline uint8_t fuzz_next(struct wire_span *input)
{
    return input->at < input->end ? *input->at++ : 0;
}

/* For mutations and seeds only: a run depends on nothing but its input. */
extern struct random fuzz_dice;

static inline uint32_t fuzz_roll(size_t bound)
{
    return random_below(&fuzz_dice, (uint32_t)bound);
}

/* libFuzzer's own mutation of octets. Only the fuzzer sets it. */
extern size_t (*fuzz_engine_mutate)(uint8_t *data, size_t size, size_t capacity);
fuzz_octets fuzz_scramble(fuzz_octets octets);

#endif
