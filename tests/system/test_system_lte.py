"""An 8-port Mode 2-1 UE on 100 PRBs: CQI in subframes 5n + 2, and RI and PTI in subframes 50n + 1.

The widths are those of TS 36.213 Table 7.2.2-3.
"""
import unittest

import radio
from csid.v1 import common_pb2

UE = 61


class Lte(radio.SystemTest):
    frame_slots = 10

    def setUp(self):
        self.start(lte={'prbs': 100})
        self.add(UE, 'lte-8-port.json', lte={'transmission_mode': 9, 'ports': 8})

    def due(self, subframe):
        (occasion,) = self.schedule(subframe).occasions
        return occasion.reports[0].lte_type, occasion.part1_bits

    def report(self, subframe, digits):
        return self.send(UE, subframe, digits, detection='DETECTION_UNCHECKED').reports[0].lte

    def test_reports_follow_changes_of_pti_and_rank(self):
        self.assertEqual(self.due(1), ('6', 4))
        self.report(1, '000 0')  # rank 1, PTI 0
        self.assertEqual([self.due(n) for n in (2, 7, 12)], [('2a', 4), ('2b', 8), ('2a', 4)])
        self.assertEqual(self.report(2, '1001').i1, 9)
        self.report(7, '1010 0110')
        decision = self.decision(UE)
        self.assertEqual((decision.rank, list(decision.cqi)), (1, [10]))
        self.assertEqual((decision.ranks[0].pmi.i11, list(decision.ranks[0].pmi.i2)), (9, [6]))
        self.assertEqual(decision.mcs_table, common_pb2.MCS_TABLE_LTE)

        self.report(51, '001 0')  # rank 2: the first PMI is still that of rank 1
        self.assertEqual([self.due(n) for n in (52, 57)], [('2a', 4), ('2b', 11)])
        self.assertTrue(self.report(57, '1100 001 0011').unusable)
        decision = self.decision(UE)
        self.assertEqual((decision.reported_rank, list(decision.cqi)), (2, [12, 11]))
        self.assertFalse(decision.ranks[1].HasField('pmi'))
        self.report(62, '0101')
        self.assertFalse(self.report(67, '1100 001 0011').unusable)
        self.assertEqual(self.decision(UE).ranks[1].pmi.i11, 5)

        self.report(101, '001 1')  # PTI 1: a wideband report, and then one for each of four bandwidth parts
        self.assertEqual(
            [self.due(n) for n in (102, 107, 122, 127)], [('2b', 11), ('1a', 11), ('1a', 11), ('2b', 11)]
        )
        self.report(102, '1000 000 0011')
        last = self.report(122, '1111 000 01 10')  # the third subband of the last part is the short one
        self.assertEqual((last.bandwidth_part, last.subband, last.prbs.start, last.prbs.size), (3, 12, 96, 4))
        subbands = self.decision(UE).details.subbands
        self.assertGreater(subbands[12].mcs[0], subbands[0].mcs[0])

    def test_a_lost_ri_makes_what_follows_doubtful_until_the_next(self):
        self.report(1, '000 0')
        self.send(UE, 51, detection='DETECTION_DTX')
        self.assertTrue(self.report(57, '1010 0110').doubtful)
        self.assertTrue(self.decision(UE).doubtful)
        self.report(101, '000 0')
        self.assertFalse(self.decision(UE).doubtful)

    def test_a_payload_of_the_wrong_length_is_refused_with_its_cause(self):
        self.assertIsNone(self.send(UE, 1, '00000'))
        self.assertIn('5 bits, but 4 were expected', self.mac.pushes.notices[-1].text)

    def test_both_schedules_are_due_until_a_change_is_confirmed(self):
        later = radio.example('lte-8-port.json')['jer'].replace('ConfigIndex": 4', 'ConfigIndex": 5')
        self.mac.call(change_ue={'id': UE, 'pending': True, 'configurations': [{'rrc': {'jer': later}}]})
        self.assertEqual([[o.variant for o in self.schedule(n).occasions] for n in (7, 8)], [[1], [2]])
        self.commit(UE, 10, confirm={})
        self.assertEqual(
            [[o.variant for o in self.schedule(n).occasions] for n in (7, 12, 13)], [[0], [], [0]]
        )


if __name__ == '__main__':
    unittest.main()
