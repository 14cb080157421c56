#include "nr/signalling/mac_ce.h"
#include "support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static struct nr_mac_ce build(struct nr_mac_ce_fields fields)
{
    struct nr_mac_ce ce;
    ck_assert_int_eq(nr_mac_ce_build(&fields, &ce), NR_RULING_OK);
    return ce;
}

START_TEST(a_set_activation_has_six_bit_ids_and_a_tci_state_per_resource)
{
    struct nr_mac_ce ce =
        build((struct nr_mac_ce_fields){NR_LCID_SP_SETS, 3, 2, .sets = {true, true, 37, 63, 2, {5, 127}}});
    ck_assert_uint_eq(ce.length, 5);
    ck_assert_mem_eq(ce.payload, "\x8e\x65\x3f\x05\x7f", 5);
    struct nr_mac_ce_fields fields;
    ck_assert_int_eq(nr_mac_ce_parse(&(struct nr_mac_ce){55, 4, {0x8e, 0xe5, 0xff, 0x85}}, &fields),
                     NR_RULING_OK);
    ck_assert(fields.serving_cell == 3 && fields.sets.nzp_set == 37 && fields.sets.im_set == 63 &&
              fields.sets.tci[0] == 5);
}
END_TEST

START_TEST(the_enhanced_form_has_an_octet_for_each_active_report)
{
    struct nr_mac_ce ce = build((struct nr_mac_ce_fields){NR_LCID_SP_SUB_REPORTS, 1, 0,
                                                          .reports = {0x0a, false, {9, 0x03, 9, 0x80}}});
    ck_assert_uint_eq(ce.length, 4);
    ck_assert_mem_eq(ce.payload, "\x04\x0a\x03\x80", 4);
}
END_TEST

START_TEST(what_does_not_fit_is_refused)
{
    struct nr_mac_ce_fields fields = {.lcid = NR_LCID_SP_REPORTS, .bwp = 4};
    struct nr_mac_ce ce;
    ck_assert_int_eq(nr_mac_ce_build(&fields, &ce), NR_RULING_BAD_VALUE);
    ck_assert_int_eq(nr_mac_ce_parse(&(struct nr_mac_ce){281, 3, {0, 3, 1}}, &fields),
                     NR_RULING_WRONG_LENGTH);
    ck_assert_int_eq(nr_mac_ce_parse(&(struct nr_mac_ce){55, 3, {0, 1, 1}}, &fields), NR_RULING_WRONG_LENGTH);
    ck_assert_int_eq(nr_mac_ce_parse(&(struct nr_mac_ce){54, 999, {0}}, &fields), NR_RULING_WRONG_LENGTH);
    ck_assert_int_eq(nr_mac_ce_parse(&(struct nr_mac_ce){56, 2, {0}}, &fields), NR_RULING_UNKNOWN_LCID);
}
END_TEST

/* Wireshark's reading of a downlink MAC PDU that holds one MAC CE. */
static const char *dissect(struct nr_mac_ce ce)
{
    static char text[65536];
    uint8_t frame[128] = {0x45, [8] = 64, 17}; /* IPv4 and UDP, with addresses and ports of 0 */
    static const uint8_t framing[] = {'m', 'a', 'c', '-', 'n',
                                      'r', 1,   1,   3,   1}; /* FDD, downlink, C-RNTI, PDU */
    uint32_t size = 28 + sizeof framing;
    memcpy(frame + 28, framing, sizeof framing);
    frame[size++] = (uint8_t)ce.lcid;
    if (ce.lcid != NR_LCID_SP_REPORTS)
        frame[size++] = (uint8_t)ce.length;
    memcpy(frame + size, ce.payload, ce.length);
    size += ce.length;
    frame[3] = (uint8_t)size;
    frame[25] = (uint8_t)(size - 20);
    const uint32_t pcap[] = {0xa1b2c3d4, 0x00040002, 0, 0, sizeof frame, 228, 0, 0, size, size};
    char path[] = "/tmp/csid-mac-ce-XXXXXX", command[256];
    int file = mkstemp(path);
    ck_assert(write(file, pcap, sizeof pcap) > 0 && write(file, frame, size) > 0);
    close(file);
    snprintf(command, sizeof command, "tshark -r %s -T pdml --enable-heuristic mac_nr_udp 2>&1", path);
    FILE *tshark = popen(command, "r");
    text[fread(text, 1, sizeof text - 1, tshark)] = '\0';
    int status = pclose(tshark);
    unlink(path);
    ck_assert_msg(status == 0, "tshark failed: %.300s", text);
    ck_assert_ptr_null(strstr(text, "malformed"));
    return text;
}

/* The value of the `index`-th field of that name. */
static long shown(const char *text, const char *name, unsigned index)
{
    char key[128];
    snprintf(key, sizeof key, "name=\"mac-nr.control.%s\"", name);
    for (unsigned i = 0; i <= index; i++) {
        text = strstr(text + 1, key);
        ck_assert_msg(text, "tshark shows no %s", key);
    }
    text = strstr(text, " show=\"") + strlen(" show=\"");
    return *text == 'T' ? 1 : strtol(text, NULL, 0);
}

START_TEST(tshark_reads_our_subselection)
{
    const char *text = dissect(
        build((struct nr_mac_ce_fields){NR_LCID_SUBSELECTION, 19, 2, .subselection = {2, {0x05, 0x40}}}));
    ck_assert_int_eq(shown(text, "aper-csi-trigger-state-subselect.serving-cell-id", 0), 19);
    ck_assert_int_eq(shown(text, "aper-csi-trigger-state-subselect.bwp-id", 0), 2);
    for (unsigned state = 0; state < 16; state++) {
        char name[64];
        snprintf(name, sizeof name, "aper-csi-trigger-state-subselect.t%u", state % 8);
        ck_assert_int_eq(shown(text, name, state / 8), state == 0 || state == 2 || state == 14);
    }
}
END_TEST

START_TEST(tshark_reads_our_activation_on_pucch)
{
    const char *text =
        dissect(build((struct nr_mac_ce_fields){NR_LCID_SP_REPORTS, 6, 1, .reports.active = 0x0d}));
    ck_assert_int_eq(shown(text, "sp-csi-report-on-pucch-act-deact.serving-cell-id", 0), 6);
    ck_assert_int_eq(shown(text, "sp-csi-report-on-pucch-act-deact.bwp-id", 0), 1);
    for (unsigned report = 0; report < 4; report++) {
        char name[64];
        snprintf(name, sizeof name, "sp-csi-report-on-pucch-act-deact.s%u", report);
        ck_assert_int_eq(shown(text, name, 0), report != 1);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_set_activation_has_six_bit_ids_and_a_tci_state_per_resource);
    tcase_add_test(tests, the_enhanced_form_has_an_octet_for_each_active_report);
    tcase_add_test(tests, what_does_not_fit_is_refused);
    tcase_add_test(tests, tshark_reads_our_subselection);
    tcase_add_test(tests, tshark_reads_our_activation_on_pucch);
}
