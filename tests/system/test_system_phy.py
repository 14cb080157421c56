"""What a PHY needs from csid: signals to send, maps that size Part 2, and precoding matrices."""
import struct
import unittest

import radio

UE = 5
SLOT = {'start': 0, 'count': 14}


def grant(prbs):
    return {
        'prbs': prbs,
        'nominal': {'symbols': SLOT, 'dmrs': 1 << 2},
        'qm': 2,
        'code_rate_x2048': 616,
        'betas': {'ack': [2000], 'csi1': [2000], 'csi2': [2000]},
    }


def look_up(maps, parts, part1):
    """As a PHY does."""
    total = 0
    for part in parts:
        index = ''.join(
            part1[at:][:size] for at, size in zip(part.parameter_offsets, part.parameter_bits)
        )
        total += maps[part.map].entries[int(index or '0', 2)]
    return total


class Phy(radio.SystemTest):
    def trigger(self, slot, codepoint):
        self.commit(
            UE, slot, dci={'csi_request': codepoint, 'ul_sch': True, 'puschs': [{'k2': 9, 'symbols': SLOT}]}
        )
        return self.schedule(slot + 9).occasions[0]

    def part2(self, slot, part1, **more):
        return self.phy.call(
            part2={'time': self.time(slot), 'rnti': UE, 'part1': radio.bits(part1), **more}
        ).part2

    def test_a_hundred_ues_that_share_a_csi_rs_give_one_transmission_per_occasion(self):
        self.start(tdd=radio.DDDSU)
        for ue in range(1, 101):
            self.add(ue, '4-port.json')
        self.mac.call(subscribe={'signals': True, 'lead_slots': 4})
        self.run_to(60)
        self.mac.call(sync={})
        sent = [
            (self.slot_of(schedule.time), signal)
            for schedule in self.mac.pushes.schedules
            for signal in schedule.signals
            if signal.type == signal.TYPE_NZP
        ]
        self.assertEqual([slot for slot, _ in sent], [10, 30, 50])
        signal = sent[0][1]
        self.assertEqual(
            (signal.row, signal.freq_domain, signal.symbol_l0, signal.prbs.size), (4, 1, 13, 273)
        )
        self.assertEqual(list(signal.subcarriers), [0] * 13 + [0b1111])
        avoid = self.mac.call(avoid={'ue': 7, 'time': self.time(70)}).schedule.signals
        self.assertEqual(sorted(signal.subcarriers[13] for signal in avoid), [0x00F, 0xF00])

    def test_loaded_maps_size_part_2_as_csid_does(self):
        self.start(phy={'intended': [radio.example('32-port.json')], 'limits': {'matrices': 0}})
        maps = self.phy.call(phy_tables={'cell': radio.CELL}).phy_tables.maps
        self.assertEqual(
            list(self.add(UE, '32-port.json', capabilities={'cpus_per_carrier': 4}).warnings), []
        )
        occasion = self.trigger(43, 3)  # Type I by subband, and enhanced Type II
        self.assertEqual(occasion.part1_bits, 42 + 48)
        sizes = set()
        for ri in ('00', '01', '10', '11'):
            for k_nz in ('000101', '010000'):
                part1 = ri + '1001' + '00' * 18 + ri + '1001' + '00' * 18 + k_nz
                sizes.add(self.part2(52, part1).bits)
                self.assertEqual(look_up(maps, occasion.size_parts, part1), self.part2(52, part1).bits)
        self.assertEqual(len(sizes), 8)

    def test_a_map_for_one_grant_has_omission_folded_in(self):
        self.start()
        self.add(UE, '32-port.json', capabilities={'cpus_per_carrier': 4})
        self.trigger(43, 2)
        part1 = '11' + '1001' + '00' * 18 + '100000'
        whole, cut = self.part2(52, part1), self.part2(52, part1, pusch=grant(6), fold={})
        self.assertLess(cut.bits, whole.bits)
        self.assertGreater(cut.omitted_levels, 0)
        self.assertEqual(look_up(cut.maps, cut.parts, part1), cut.bits)

        fewest = self.part2(52, part1, pusch=grant(273)).fewest_prbs
        self.assertEqual(self.part2(52, part1, pusch=grant(fewest)).bits, whole.bits)
        unmapped = self.part2(52, part1, pusch=grant(6), fold={'map_index_bits': 4})
        self.assertIn('bits', unmapped.no_map)
        self.assertEqual(unmapped.prbs_without_omission, fewest)

    def test_a_decision_names_its_precoder_in_the_loaded_table(self):
        self.start(phy={'intended': [radio.example('4-port.json')]})
        tables = self.phy.call(phy_tables={'cell': radio.CELL}).phy_tables
        self.assertEqual(tables.matrix_count, 32 + 32 + 16 + 16)
        self.add(UE, '4-port.json')
        self.send(UE, 19, '00 010 01 1001')  # beam 2 of 8, and a co-phase of j: (1, j, j, -1) / 2
        index = self.decision(UE).ranks[0].matrix_index
        (matrix,) = (matrix for matrix in tables.matrices if matrix.index == index)
        half = 16384
        self.assertEqual(struct.unpack('<8h', matrix.fixed_weights), (half, 0, 0, half, 0, half, -half, 0))

    def test_a_ue_whose_reports_the_phy_has_not_loaded_is_warned_of(self):
        self.start(phy={'intended': [radio.example('4-port.json')]})
        warnings = '\n'.join(self.add(UE, '32-port.json').warnings)
        self.assertIn('no Part 2 map for report 2', warnings)
        self.assertIn('has not loaded the matrices', warnings)

    def test_the_decision_carries_the_best_beams(self):
        self.start()
        self.add(UE, 'beams.json', capabilities={'cpus_per_carrier': 4})
        self.send(UE, 104, '10 00 1010000 0011')  # CRIs 2 and 0: code 80 is -77 dBm, and 3 steps are 6 dB
        beams = self.decision(UE).details.rsrp.beams
        self.assertEqual([(beam.index, beam.level) for beam in beams], [(2, -77), (0, -83)])


if __name__ == '__main__':
    unittest.main()
