/* Sessions as a gNB would hold them. In their JSON ' stands for ", @N for slot N of cell 1, and $ for the
 * seed's configuration. A line of digits runs the radio up to that slot. */
#include "fuzz/examples.h"
#include "fuzz/session.h"
#include "text/digits.h"
#include "wire/json.h"

#include <stdlib.h>

/* clang-format off */
#define ASK(request) "{'request': {" request "}}"
#define SEND(event) "{'events': [{" event "}]}"
#define COMMIT(slot, kind) SEND("'commit': {'ue': 1, 'sequence': 1, 'time': @" #slot ", " kind "}")
#define TRIGGER(slot, request) \
    COMMIT(slot, "'dci': {'csi_request': " #request ", 'last_symbol': 1, 'ul_sch': true, 'puschs': [{'k2': 16}]}")
#define ADD(id, cells, configurations) \
    ASK("'add_ue': {'ue': {'id': " #id ", 'rnti': 10" #id ", 'cells': [" cells "]}, " \
        "'configurations': [" configurations "]}")
#define OWN "{'rrc': {'uper': $}}"
#define COPY "{'onto': 'copy', 'copy_ue': 1}"
#define CHANGE(members) ASK("'change_ue': {'id': 1, " members "}")
#define FDD_CELL(more) ASK("'set_cell': {'id': 1, 'name': 'lab', 'bwps': [{'size': 273}, {'id': 1, 'size': 48}]" more "}")
#define TDD_CELL ASK("'set_cell': {'id': 2, 'ssb': {'pattern': 'C', 'positions': '10000000', 'prbs': {'size': 20}}, " \
    "'tdd': {'patterns': [{'period_slots': 10, 'dl_slots': 7, 'dl_symbols': 6, 'ul_slots': 2, 'ul_symbols': 4}]}}")
#define SLOW_CELL ASK("'set_cell': {'id': 3, 'scs_khz': 15}")
#define LTE_CELL ASK("'set_cell': {'id': 4, 'lte': {'prbs': 100}}")
#define SUBSCRIBE ASK("'subscribe': {'decisions': true, 'details': true, 'received': true, 'notices': true}")
#define PUCCH(id, format, start) "{'id': " #id ", 'multi_csi': true, 'shape': {'format': " #format ", 'prbs': 2, " \
    "'symbols': {'start': " #start ", 'count': 2}, 'max_code_rate_percent': 35}}"

static const char *const cells[] = {FDD_CELL(""), TDD_CELL, SLOW_CELL, LTE_CELL, NULL};

static const char *const reporting[] = {
    FDD_CELL(""), SUBSCRIBE, "100", ADD(1, "{'cell': 1, 'ul_bwp': 1}", OWN), "124", TRIGGER(124, 1),
    COMMIT(124, "'mac_ce': {'lcid': 281, 'payload': '01010500'}"),
    ASK("'part2': {'time': @140, 'rnti': 101, 'fold': {}, 'pusch': {'prbs': 10, 'nominal': {'dmrs': 4}, 'qm': 2, "
        "'code_rate_x2048': 240, 'dmrs_res': 12, 'betas': {'indices': true, 'ack': [9], 'csi1': [0], 'csi2': [0]}}}"),
    "141", ASK("'precoder': {'ue': 1, 'cell': 1}"), ASK("'pair': {'time': @142, 'partners': [{'ue': 1}]}"), NULL};

static const char *const triggering[] = {
    FDD_CELL(""), "100", ADD(1, "{'cell': 1, 'pucch': [" PUCCH(0, 2, 12) "," PUCCH(1, 2, 10) "]}", OWN),
    ASK("'subscribe': {'offers': {'k2': [8]}, 'occasions': true, 'signals': true, 'precoders': true}"),
    ASK("'plan': {'ue': 1, 'time': @101, 'reports': [0], 'k2': [2, 6]}"),
    ASK("'activation': {'ue': 1, 'cell': 1, 'sets': {'nzp_set': 2, 'im_set': 2, 'tci': [5]}}"),
    COMMIT(100, "'mac_ce': {'lcid': 54, 'payload': '0011'}"), COMMIT(100, "'mac_ce': {'lcid': 51, 'payload': '0001'}"),
    COMMIT(100, "'mac_ce': {'lcid': 55, 'payload': '80420205'}"),
    COMMIT(100, "'dci': {'sp_csi': {'fdra_bits': 9, 'allocation': 'type1'}, 'row': 3}"),
    COMMIT(100, "'silence': {'kind': 'gap', 'slots': 12, 'period_slots': 160, 'offset_slots': 150}"),
    ASK("'activation': {'ue': 1, 'cell': 1, 'on_pusch': {'report': 3, 'release': true, "
        "'dci': {'sp_csi': {'fdra_bits': 9, 'allocation': 'type1'}}}}"),
    "108", ASK("'plan': {'ue': 1, 'time': @109, 'reports': [0]}"),
    ASK("'offers': {'ue': 1, 'time': @109, 'slots': 2, 'k2': [4]}"), TRIGGER(109, 2),
    COMMIT(119, "'restate': {'harq_ack_bits': 2, 'channel': 'pusch'}"), "126",
    ASK("'avoid': {'ue': 1, 'time': @130, 'standing': true}"), NULL};

static const char *const multiplexing[] = {
    FDD_CELL(""), ASK("'subscribe': {'decisions': true, 'received': true}"), "100",
    ADD(1, "{'cell': 1, 'ul_bwp': 1, 'controller': 'outer_loop', 'pucch': [{'id': 17, 'ul_bwp': 1, 'multi_csi': true, "
           "'shape': {'format': 3, 'prbs': 2, 'symbols': {'count': 8}, 'max_code_rate_percent': 15}}]}", OWN),
    ASK("'activation': {'ue': 1, 'cell': 1, 'reports': {'ul_bwp': 1, 'ids': [4, 5], 'sub_configs': [4, 0]}}"),
    COMMIT(100, "'mac_ce': {'lcid': 281, 'payload': '010305'}"), COMMIT(100, "'mac_ce': {'lcid': 55, 'payload': '800f03'}"),
    "128", ASK("'part2': {'time': @129, 'ue': 1, 'other_bits': 3, 'fold': {}, 'pucch': {'format': 3, 'prbs': 4, "
               "'symbols': {'count': 8}, 'max_code_rate_percent': 25}}"),
    "150", COMMIT(153, "'dci': {'ul_sch': true, 'puschs': [{'k2': 16}]}"),
    ASK("'part2': {'time': @169, 'ue': 1, 'fold': {}, 'pusch': {'prbs': 4, 'nominal': {'dmrs': 4}, 'qm': 2, 'tbs': 208, "
        "'code_rate_x2048': 400, 'dmrs_res': 12, 'harq_ack_bits': 3, 'betas': {'ack': [4000], 'csi1': [2000], 'csi2': [2000]}}}"),
    "170", ASK("'status': {}"), NULL};

static const char *const reconfiguring[] = {
    FDD_CELL(""), SUBSCRIBE, "100", ADD(1, "{'cell': 1}", OWN), ADD(2, "{'cell': 1}", COPY), "119", TRIGGER(120, 2),
    CHANGE("'pending': true, 'configurations': [{'onto': 'nothing', 'rrc': '4-port.json'}]"), "139",
    COMMIT(141, "'confirm': {}"), COMMIT(142, "'bwp': {'dl': 1}"), "142",
    CHANGE("'pending': true, 'configurations': [{'onto': 'nothing'}]"), COMMIT(143, "'abort': {}"),
    CHANGE("'from': @150, 'configurations': [{'rrc': {'jer': '{}'}}]"), ASK("'remove_ue': {'id': 2}"), "159", NULL};

static const char *const aggregating[] = {
    FDD_CELL(""), TDD_CELL, SLOW_CELL, "100",
    ADD(1, "{'cell': 1}, {'cell': 2, 'index': 1, 'pdcch_index': 0}, {'cell': 3, 'index': 2, 'deactivated': true}",
        OWN ", {'index': 1, 'rrc': {'uper': $}}, {'index': 2, 'rrc': {'uper': $}}"),
    COMMIT(104, "'cell_active': true"), COMMIT(105, "'silence': {'kind': 'drx', 'slots': 4}"), "119",
    COMMIT(122, "'dci': {'cell': 2, 'csi_request': 1, 'ul_sch': true, 'puschs': [{'k2': 16}]}"), "139",
    CHANGE("'ue': {'id': 1, 'rnti': 7, 'capabilities': {'cpus_per_carrier': 2, 'cpus': 5}, "
           "'cells': [{'cell': 1, 'mcs_table': 'qam256'}, {'cell': 3, 'index': 2, 'controller': 'outer_loop'}]}"),
    ASK("'remove_cell': {'cell': 2, 'with_ues': true}"), "143", NULL};

static const char *const adapting[] = {
    FDD_CELL(", 'phy': {'intended': [{'uper': $}]}"), "100", ADD(1, "{'cell': 1}", OWN), ADD(2, "{'cell': 1}", COPY),
    ASK("'phy_tables': {'cell': 1}"), "119",
    SEND("'uci': {'time': @139, 'ue': 2, 'part1_detection': 'unchecked', 'part1': {'data': 'd780', 'count': 11}}"),
    "138", SEND("'slot': {'time': @139}"),
    SEND("'uci': {'time': @139, 'ue': 1, 'part1_detection': 'unchecked', 'fields': [{'entries': [{'resources': "
         "[{'rank': 1, 'pmi': {'i11': 4, 'i2': [0]}}], 'cqi': [{'wideband': 9}]}]}]}"),
    SEND("'harq': {'ue': 1, 'time': @136, 'outcome': 'nack', 'mcs': 20, 'prbs': 'ff01', 'loss_db': 1}"),
    ASK("'mcs': {'ue': 1, 'time': @140, 'prbs': '04', 'symbols': 11, 'dmrs_res': 12}"),
    ASK("'pair': {'time': @140, 'partners': [{'ue': 1}, {'ue': 2}]}"), ASK("'schedule': {'time': @150}"),
    ASK("'ask': {'time': @140, 'candidates': [{'ue': 1, 'demand': 2}, {'ue': 2}]}"), ASK("'list_ues': {}"),
    SEND("'slot': {'time': @3, 'restart': true}"), ASK("'decision': {'ue': 1, 'cell': 1}"), NULL};

static const char *const anchoring[] = {
    LTE_CELL, SUBSCRIBE, "100", ADD(1, "{'cell': 4, 'lte': {'transmission_mode': 9, 'ports': 8}}", OWN), "140",
    CHANGE("'pending': true, 'configurations': [{'rrc': 'lte-wideband.json'}]"), "180",
    SEND("'commit': {'ue': 1, 'time': {'cell': 4, 'sfn': 9, 'slot': 2}, 'confirm': {}}"), "220", NULL};
/* clang-format on */

static fuzz_octets frame_of(const char *line, fuzz_octets uper)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    for (char *at = (char *)line; *at;) {
        char next = *at++;
        long slot = next == '@' ? strtol(at, &at, 10) : 0;
        if (next == '@')
            fprintf(out, "{\"cell\": 1, \"sfn\": %ld, \"slot\": %ld}", slot / 20, slot % 20);
        else if (next == '$')
            fprintf(out, "\"%s\"", text_format_hex(uper.data, uper.len, fuzz_take(2 * uper.len + 1)));
        else
            fputc(next == '\'' ? '"' : next, out);
    }
    fclose(out);
    struct text_json json;
    struct error error;
    require_or(text_json_parse(text, size, &json, &error), error.text);
    const ProtobufCMessage *frame =
        wire_from_json(&(struct wire_reader){&json, fuzz_arena(), SOURCE_DIR "/config/ue/"}, json.root,
                       &csid__v1__client_frame__descriptor, &error);
    require_or(frame, error.text);
    text_json_free(&json);
    free(text);
    return wire_pack(fuzz_arena(), frame);
}

static fuzz_octets steps_of(const char *const *lines, fuzz_octets uper)
{
    fuzz_octets steps = {0};
    for (; *lines; lines++)
        steps = fuzz_join(steps, **lines == '{' ? step_frame(SESSION_SCHEDULER, frame_of(*lines, uper))
                                                : step_run((unsigned)strtol(*lines, NULL, 10), 0));
    return steps;
}

fuzz_octets session_seed_reporting(size_t example)
{
    return steps_of(reporting, example_at(example));
}

void session_seed_each(void (*add)(fuzz_octets steps))
{
    add(session_seed_reporting(example_count() - 1));
    add(steps_of(triggering, example_at(EXAMPLE_TRIGGERED)));
    add(steps_of(multiplexing, example_at(example_count() - 1)));
    add(steps_of(reconfiguring, example_at(EXAMPLE_32_PORTS)));
    add(steps_of(aggregating, example_at(EXAMPLE_32_PORTS)));
    add(steps_of(adapting, example_at(EXAMPLE_4_PORTS)));
    add(steps_of(anchoring, example_lte("lte-8-port.json")));
}

fuzz_octets session_seed_cells(void)
{
    return steps_of(cells, (fuzz_octets){0});
}
