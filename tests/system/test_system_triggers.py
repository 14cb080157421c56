"""A UE without periodic reports (config/ue/triggered.json), served through the protocol alone."""
import unittest

import radio
from csid.v1 import commit_pb2, common_pb2

UE = 9
SLOT = {'start': 0, 'count': 14}


class Triggers(radio.SystemTest):
    def setUp(self):
        self.start(tdd=radio.DDDSU)
        self.add(UE, 'triggered.json', capabilities={'cpus_per_carrier': 2})

    def plan(self, slot):
        return self.mac.call(plan={'ue': UE, 'time': self.time(slot), 'reports': [0]}).plan

    def dci(self, codepoint, k2):
        return {
            'last_symbol': 2,
            'csi_request': codepoint,
            'ul_sch': True,
            'puschs': [{'k2': k2, 'symbols': SLOT}],
        }

    def activate(self, slot, **kind):
        asked = self.mac.call(activation={'ue': UE, 'cell': radio.CELL, **kind}).activation
        done = self.commit(
            UE, slot, **({'mac_ce': asked.mac_ce} if asked.HasField('mac_ce') else {'dci': asked.dci})
        )
        return done.ruling

    def test_the_planner_leads_from_a_subselection_to_a_decision(self):
        self.assertEqual(self.commit(UE, 1, dci=self.dci(1, 8)).ruling, commit_pb2.RULING_UNMAPPED)
        plan = self.plan(4)
        self.assertEqual(plan.ruling, commit_pb2.RULING_NEEDS_SUBSELECTION)
        mapped = self.commit(UE, 4, mac_ce=plan.subselection)
        self.assertEqual(self.slot_of(mapped.effective), 4 + 3 * 2 + 1)
        self.assertTrue(mapped.snapshot)
        early = self.plan(10)
        self.assertEqual((early.ruling, self.slot_of(early.first)), (commit_pb2.RULING_UNMAPPED, 11))

        # The CSI-RS ends with symbol 12 or 13 of slot 11. Z' is 30 symbols, so uplink slot 14 is too soon.
        offer = self.plan(11).offer
        self.assertEqual((offer.grants[0].k2, offer.part1_bits, offer.part2_max_bits), (8, 6, 5))
        self.assertEqual({(self.slot_of(s.time), s.im) for s in offer.signals}, {(11, False), (11, True)})
        self.assertEqual(len(self.schedule(11).signals), 0)
        self.assertEqual(self.commit(UE, 11, dci=self.dci(offer.codepoint, 8)).ruling, commit_pb2.RULING_OK)
        self.assertEqual(len(self.schedule(11).signals), 2)
        self.assertEqual(self.schedule(19).occasions[0].channel, common_pb2.CHANNEL_PUSCH)

        self.send(UE, 19, '11 1100', '101 1')
        decision = self.decision(UE)
        self.assertEqual((decision.reported_rank, decision.ranks[3].pmi.i11), (4, 5))
        self.assertEqual(self.slot_of(decision.measured), 17)  # floor(Z' / 14) slots before the PUSCH

    def test_semi_persistent_reports_run_between_their_activation_and_their_end(self):
        sets = {'nzp_set': 2, 'im_set': 2}
        self.assertEqual(self.activate(4, sets={**sets, 'tci': [3]}), commit_pb2.RULING_OK)
        self.assertEqual(self.activate(4, reports={'ids': [2]}), commit_pb2.RULING_OK)
        self.assertEqual([len(self.schedule(n).signals) for n in (10, 30)], [0, 2])
        self.assertEqual(
            [len(self.schedule(n).occasions) for n in (19, 39)], [0, 1]
        )  # nothing measured by 19
        self.send(UE, 39, '11 0 101 1 1100')
        self.assertEqual(list(self.decision(UE).cqi), [12])

        dci = {
            'row': 0,
            'puschs': [{'symbols': SLOT}],
            'sp_csi': {'fdra': 5, 'fdra_bits': 16, 'allocation': 1},
        }
        self.assertEqual(self.activate(40, on_pusch={'report': 3, 'dci': dci}), commit_pb2.RULING_OK)
        self.assertEqual(self.schedule(84).occasions[0].part1_bits, 42)
        self.assertEqual(
            self.commit(UE, 45, dci={**dci, 'csi_request': 0}).ruling, commit_pb2.RULING_ALREADY_ACTIVE
        )
        status = self.mac.call(get_ue={'id': UE}).ue.cells[0]
        self.assertEqual(list(status.active_nzp_sets), [2])

        self.assertEqual(
            self.activate(90, on_pusch={'report': 3, 'dci': dci, 'release': True}), commit_pb2.RULING_OK
        )
        self.assertEqual(self.activate(94, reports={'ids': []}), commit_pb2.RULING_OK)
        self.assertEqual(self.activate(94, sets=sets), commit_pb2.RULING_OK)
        self.assertEqual([len(self.schedule(n).occasions) for n in (99, 119, 124)], [1, 0, 0])
        self.run_to(200)
        self.assertEqual(len(self.schedule(210).signals), 0)

    def test_an_exported_ue_keeps_its_subselection_and_activations(self):
        self.commit(UE, 4, mac_ce=self.plan(4).subselection)
        self.activate(4, sets={'nzp_set': 2, 'im_set': 2, 'tci': [3]})
        self.activate(4, reports={'ids': [2]})
        snapshot = self.mac.call(export_ue={'id': UE}).ue_state.snapshot
        self.start(tdd=radio.DDDSU)
        self.mac.call(import_ue={'snapshot': snapshot})
        self.assertEqual(self.plan(1).ruling, commit_pb2.RULING_OK)
        self.assertEqual((len(self.schedule(10).signals), len(self.schedule(19).occasions)), (2, 1))


if __name__ == '__main__':
    unittest.main()
