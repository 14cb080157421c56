/* Values of the protocol as short texts for people. What is absent is "-". */
#ifndef CTL_LIVE_WORDS_H
#define CTL_LIVE_WORDS_H

#include "csid/v1/csid.pb-c.h"
#include "ctl/word.h"

struct ctl_word ctl_time_word(const Csid__V1__Time *time); /* "512.19" */
struct ctl_word ctl_band_word(const Csid__V1__Band *band); /* "16-31" */
struct ctl_word ctl_list_word(const uint32_t *values, size_t count, const char *separator);
struct ctl_word ctl_mask_word(uint64_t mask); /* the indices of the bits that are set */
struct ctl_word ctl_pmi_word(const Csid__V1__Type1Pmi *pmi);
struct ctl_word ctl_duration_word(uint64_t ms);
struct ctl_word ctl_part_bits_word(uint32_t part1_bits, uint32_t part2_max_bits);
struct ctl_word ctl_reports_word(Csid__V1__DueReport *const *reports, size_t count);

/* As in JSON, with spaces for underscores. */
struct ctl_word ctl_enum_word(const ProtobufCEnumDescriptor *type, int value);
#define CTL_ENUM(type, value) (ctl_enum_word(&csid__v1__##type##__descriptor, (int)(value)).text)

/* A peer's string, which may be absent, escaped for the terminal. */
struct ctl_word ctl_text_word(const char *text);

/* Prints a peer's string, which may be absent, escaped and whole. */
void ctl_print_text(const char *text);

/* Prints "name value, name value" for the members that are set. */
void ctl_print_fields(const void *message);

/* 0 if the list lacks it. */
uint64_t ctl_counter(Csid__V1__Counter *const *counters, size_t count, const char *name);

#endif
