#include "ctl/live/words.h"

#include "text/escape.h"
#include "wire/json.h"

#include <inttypes.h>
#include <string.h>

static struct ctl_word or_dash(const struct ctl_word *word)
{
    return word->text[0] ? *word : ctl_word("-");
}

struct ctl_word ctl_time_word(const Csid__V1__Time *time)
{
    return time ? ctl_word("%u.%u", time->sfn, time->slot) : ctl_word("-");
}

struct ctl_word ctl_band_word(const Csid__V1__Band *band)
{
    return band && band->size ? ctl_word("%u-%u", band->start, band->start + band->size - 1) : ctl_word("-");
}

struct ctl_word ctl_list_word(const uint32_t *values, size_t count, const char *separator)
{
    struct ctl_word word = {""};
    for (size_t i = 0; i < count; i++)
        ctl_word_add(&word, separator, "%u", values[i]);
    return or_dash(&word);
}

struct ctl_word ctl_mask_word(uint64_t mask)
{
    struct ctl_word word = {""};
    for (; mask; mask &= mask - 1)
        ctl_word_add(&word, ",", "%d", __builtin_ctzll(mask));
    return or_dash(&word);
}

struct ctl_word ctl_pmi_word(const Csid__V1__Type1Pmi *pmi)
{
    if (!pmi)
        return ctl_word("-");
    struct ctl_word word = ctl_word("i1 %u,%u,%u", pmi->i11, pmi->i12, pmi->i13);
    if (pmi->i14)
        ctl_word_add(&word, ",", "%u", pmi->i14);
    for (size_t i = 0; i < pmi->n_i2; i++)
        ctl_word_add(&word, i ? "," : " i2 ", "%s", pmi->i2[i] < 0 ? "-" : ctl_word("%d", pmi->i2[i]).text);
    return word;
}

struct ctl_word ctl_duration_word(uint64_t ms)
{
    uint64_t s = ms / 1000;
    struct ctl_word word = s >= 86400 ? ctl_word("%" PRIu64 " d", s / 86400) : (struct ctl_word){""};
    ctl_word_add(&word, " ", "%u:%02u:%02u", (unsigned)(s / 3600 % 24), (unsigned)(s / 60 % 60),
                 (unsigned)(s % 60));
    return word;
}

struct ctl_word ctl_part_bits_word(uint32_t part1_bits, uint32_t part2_max_bits)
{
    return part2_max_bits ? ctl_word("%u + up to %u", part1_bits, part2_max_bits)
                          : ctl_word("%u", part1_bits);
}

struct ctl_word ctl_reports_word(Csid__V1__DueReport *const *reports, size_t count)
{
    struct ctl_word word = {""};
    for (size_t i = 0; i < count; i++) {
        const Csid__V1__DueReport *report = reports[i];
        if (report->lte_type)
            ctl_word_add(&word, ", ", "type %s", ctl_text_word(report->lte_type).text);
        else
            ctl_word_add(&word, ", ", "%u", report->id);
        if (report->serving_cell)
            ctl_word_add(&word, " ", "of serving cell %u", report->serving_cell);
        if (report->sub_configs)
            ctl_word_add(&word, " ", "(sub-configurations %s)", ctl_mask_word(report->sub_configs).text);
        if (!report->updated)
            ctl_word_add(&word, " ", "(not updated)");
    }
    return or_dash(&word);
}

struct ctl_word ctl_enum_word(const ProtobufCEnumDescriptor *type, int value)
{
    struct ctl_word word;
    wire_enum_name(type, value, word.text);
    for (char *at = word.text; (at = strchr(at, '_'));)
        *at = ' ';
    return word;
}

struct ctl_word ctl_text_word(const char *text)
{
    struct ctl_word word;
    text_escape(TEXT_FOR_TERMINAL, text ? text : "", word.text, sizeof word.text);
    return or_dash(&word);
}

void ctl_print_text(const char *text)
{
    text_print_escaped(stdout, TEXT_FOR_TERMINAL, text ? text : "");
}

void ctl_print_fields(const void *message)
{
    cJSON *object = wire_to_json(message);
    for (const cJSON *member = object->child; member; member = member->next) {
        char *value = cJSON_PrintUnformatted(member);
        printf("%s%s ", member == object->child ? "" : ", ", member->string);
        ctl_print_text(value);
        cJSON_free(value);
    }
    cJSON_Delete(object);
}

uint64_t ctl_counter(Csid__V1__Counter *const *counters, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (counters[i]->name && strcmp(counters[i]->name, name) == 0)
            return counters[i]->value;
    return 0;
}
