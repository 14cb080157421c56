"""csictl's commands for a running daemon."""
import json
import pathlib
import socket
import subprocess
import tempfile
import threading
import unittest

import live
from lab import CONFIGS, Lab, at, csictl, harq, report, static_ue


class Absent(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.path = pathlib.Path(folder.name) / 'scheduler.sock'

    def complaint(self, *words):
        result = csictl('status', '--socket', self.path, *words)
        self.assertEqual((result.returncode, result.stdout), (1, ''))
        return result.stderr

    def listen(self):
        server = socket.socket(socket.AF_UNIX)
        self.addCleanup(server.close)
        server.bind(str(self.path))
        server.listen()
        return server

    def test_no_socket_and_a_dead_one(self):
        self.assertIn(f'no csid listens at {self.path}', self.complaint())
        self.listen().close()
        self.assertIn('no csid listens', self.complaint())
        self.assertIn('has 1 to 107', csictl('status', '--socket', 'x' * 108).stderr)

    def test_one_that_never_answers(self):
        self.listen()
        self.assertIn('did not answer within 0.05 s', self.complaint('--timeout', '0.05'))

    def test_one_that_is_not_csid(self):
        server = self.listen()

        def answer(octets):
            with server.accept()[0] as peer:
                peer.recv(100)
                peer.sendall(octets)

        for octets, cause in [(b'\xff' * 8, "not csid's protocol"), (b'\x02\xff\xff', "not csid's protocol"),
                              (b'\x09\x42', 'closed the connection'), (b'\x02\x42\x00', 'without a Welcome')]:
            thread = threading.Thread(target=answer, args=[octets])
            thread.start()
            self.assertIn(cause, self.complaint())
            thread.join()


class Cells(Lab):
    def test_a_cell_is_set_changed_reset_and_removed(self):
        self.start(static_ue(1))
        self.text('set-cell', 7, '--scs', 15, '--bwp', '2:52', '--bwp', '0:106')
        self.text('set-cell', 7, '--name', 'south')
        self.assertRegex(self.text('cells'), r'\n +7 +south +NR 15 kHz +0=2:52, 1=0:106 +FDD +0 ')
        self.assertIn('name one with --cell', self.refusal('due'))
        self.assertIn('cell 1', self.refusal('remove-cell', 1))
        self.text('reset-cell', 1)
        self.assertEqual(self.json('ues'), {'ues': []})
        self.assertEqual(self.json('remove-cell', 1), {'cell': 1})
        self.assertEqual([cell['cell']['id'] for cell in self.json('cells')['cells']], [7])
        self.assertIn('there is no cell 1', self.refusal('status', '--cell', 1))
        self.assertIn('START:SIZE', self.refusal('set-cell', 7, '--bwp', '0:276', status=2))
        self.assertIn('line 1', self.refusal('set-cell', '--file', self.file('cell', {'scs_kHz': 30})))

    def test_a_name_stays_text(self):
        self.start()
        name = '\033[2J%s\n"ü'
        self.text('set-cell', 1, '--name', name)
        self.assertIn('\\x1b[2J%s\\x0a"ü', self.text('status'))
        self.assertEqual(self.json('status')['cells'][0]['cell']['name'], name)
        self.assertIn('"Malm\\xf6": it must be UTF-8', self.refusal('set-cell', 1, '--name', 'Malm\udcf6'))

    def test_phy_tables_come_whole_and_are_not_lost_to_a_change_of_name(self):
        self.start()
        cell = {'id': 2, 'phy': {'intended': [str(CONFIGS / f'{ports}-port.json') for ports in (4, 32)]}}
        self.text('set-cell', '--file', self.file('cell', cell))
        tables = self.json('phy-tables', '--cell', 2)
        first_page = self.gnb.call(phy_tables={'cell': 2}).phy_tables
        self.assertLess(len(first_page.matrices), first_page.matrix_count)
        self.assertEqual([matrix['index'] for matrix in tables['matrices']],
                         list(range(1, first_page.matrix_count + 1)))
        # N1 O1 = 8 beams, each with 4 co-phasings (TS 38.214 Table 5.2.2.2.1-5).
        self.assertRegex(self.text('phy-tables', '--cell', 2), r' 1 to +32: 4 ports, rank 1')
        self.assertEqual(self.text('phy-tables', '--cell', 2, '--matrix', 1).count('+0.5000+0.0000j'), 4)
        self.assertIn('--file', self.refusal('set-cell', 2, '--name', 'other'))


class Ues(Lab):
    def bits(self, ue):
        return [entry['part1_bits'] for entry in self.json('ue', ue)['cells'][0].get('reports', [])]

    def test_a_ue_is_added_copied_changed_and_removed(self):
        self.start()
        self.text('add-ue', 17, CONFIGS / '4-port.json', '--rnti', '0x4601', '--mcs-table', 'qam256')
        self.text('add-ue', 2**64 - 1, '--rnti', 2, '--copy', 'rnti:0x4601')
        self.assertEqual([(ue['ue'], ue['mcs_table']) for ue in self.json('ues')['ues']],
                         [(17, 'qam256'), (str(2**64 - 1), 'qam64')])
        self.assertEqual(self.json('ue', 'rnti:2', '--config'),
                         json.loads((CONFIGS / '4-port.json').read_text()))
        self.assertIn('RNTI', self.refusal('add-ue', 18, '--rnti', 2))

        self.text('configure-ue', 17, '--rnti', 3, '--controller', 'outer-loop')
        self.assertEqual(self.json('explain', 'rnti:3')['explanation']['controller'], 'outer_loop')
        self.assertEqual(self.bits(17), [11])
        self.text('configure-ue', 17, '-', input='{"csi-ReportConfigToReleaseList": [0]}')
        self.assertEqual(self.bits(17), [])
        self.assertIn('nzp-CSI-RS-ResourceToAddModList', self.json('ue', 17, '--config'))
        self.text('configure-ue', 17, '--release')
        self.assertEqual(self.json('ue', 17, '--config'), {})
        self.text('configure-ue', 17, '--file', self.file('ue', static_ue(5, 'beams.json')))
        self.assertEqual(self.bits(17), [11, 31, 15])

        self.text('remove-ue', 17)
        self.assertIn('17', self.refusal('ue', 17))
        self.assertIn('no UE has RNTI 0x0003', self.refusal('ue', 'rnti:3'))

    def test_a_pending_change_is_aborted_or_confirmed(self):
        self.start(static_ue(1))
        self.play(0)
        change = ['configure-ue', 1, CONFIGS / '1-port.json', '--replace', '--pending']
        self.assertIn('pending', self.refusal('configure-ue', 1, '--confirm'))
        self.text(*change)
        self.assertIn('awaits its confirmation', self.text('ue', 1))
        self.assertRegex(self.text('due', '--slots', 80), r' 11 +0 +under the old configuration')
        self.assertNotEqual(self.json('ue', 1, '--pending'), self.json('ue', 1, '--config'))
        self.text('configure-ue', 1, '--abort')
        self.assertEqual(self.bits(1), [11])
        self.text(*change)
        self.assertIn('from slot 0.5', self.text('configure-ue', 1, '--confirm', '--from', '+5'))
        self.play(5)
        self.assertEqual(self.bits(1), [4])

    def test_contradictory_changes_are_wrong_usage(self):
        self.start(static_ue(1))
        for words in [[], ['--replace'], ['x', '--release'], ['--confirm', '--abort'], ['x', '--confirm'],
                      ['--pending', '--rnti', 5], ['--confirm', '--from', '1024.0']]:
            self.refusal('configure-ue', 1, *words, status=2)

    def test_an_rnti_on_two_cells_names_no_ue(self):
        self.start(static_ue(1))
        self.text('set-cell', 2)
        self.text('add-ue', 2, '--cell', 2, '--rnti', 0x4601)
        self.assertIn('several cells', self.refusal('remove-ue', 'rnti:0x4601'))
        self.assertEqual([ue['ue'] for ue in self.json('ues', '--cell', 2)['ues']], [2])

    def test_a_snapshot_moves_a_ue_in_each_form(self):
        self.start(static_ue(1, 'triggered.json'))
        before = self.json('ue', 1, '--config')
        as_hex, as_json = self.text('export-ue', 1), self.text('export-ue', 1, '--json')
        self.assertIn('UE 1', self.refusal('import-ue', '-', input=as_hex))
        self.start()
        binary = self.daemon.folder / 'snapshot'
        binary.write_bytes(bytes.fromhex(as_hex))
        self.text('import-ue', binary)
        for form in as_hex, as_json:
            self.text('configure-ue', 1, '--release')
            self.text('import-ue', '-', '--replace', input=form)
            self.assertEqual(self.json('ue', 1, '--config'), before)
        self.assertIn('snapshot', self.refusal('import-ue', '-', '--replace', input=as_hex[:-9]))

    def test_an_lte_ue(self):
        self.start(cells=[{'id': 1, 'lte': {'prbs': 100}}])
        serving = {'cell': 1, 'lte': {'transmission_mode': 4, 'ports': 2},
                   'config': str(CONFIGS / 'lte-wideband.json')}
        self.text('add-ue', '--file', self.file('ue', {'id': 4, 'rnti': 61, 'cells': [serving]}))
        self.assertIn('Decision: MCS 0 of lte', self.text('ue', 4))
        self.assertIn('cqi-pmi-ConfigIndex', self.text('ue', 4, '--config'))
        self.assertIn('type 2', self.text('due', '--slots', 160))


class Decisions(Lab):
    def test_reports_show_in_the_list_the_explanation_and_the_precoder(self):
        self.start(*map(static_ue, (1, 2, 3)))
        self.play(19, report(1, 19, cqi=5), report(2, 19, cqi=12, rank=2))
        self.play(20, harq(1, 20, 9, False))
        rows = self.json('ues', '--sort', 'cqi')['ues']
        self.assertEqual([(row['ue'], row['state']) for row in rows],
                         [(2, 'fresh'), (1, 'fresh'), (3, 'no_csi')])
        self.assertEqual([row.get('reported_rank') for row in rows], [2, 1, None])
        self.assertNotIn('age_slots', rows[2])
        self.assertRegex(self.text('ues', '--sort', 'bler', '--limit', 1),
                         r'\n +1 +0x4601 +1 +fresh .*\n\n1 of 3')

        told = self.gnb.call(get_ue={'id': 1}).ue.cells[0]
        text = self.text('explain', 1)
        self.assertIn(f'MCS {told.decision.mcs[0]} of qam64 at rank 1', text)
        why = told.explanation
        self.assertRegex(text, rf'Estimate +{why.choice.sinr_db[0]:.1f} \+/- {why.sigma_db:.1f} dB')
        self.assertRegex(text, rf'Bias +{why.bias_db:.1f} .*(\n.*)+Recent BLER .* 1 were answered')

        # i1,1 = 2 of 8 and i2 = 1: [1, j, j, -1] / 2 (TS 38.214 Table 5.2.2.2.1-5).
        weights = [complex(line.split()[1]) for line in self.text('precoder', 1).splitlines()[-4:]]
        self.assertEqual(weights, [0.5, 0.5j, 0.5j, -0.5])
        self.assertIn('no subband 1', self.refusal('precoder', 1, '--subband', 1))

    def test_what_is_due_counts_across_the_sfn_wrap(self):
        self.start(static_ue(1))
        self.play(20470)
        rows = [line.split()[:3] for line in self.text('due', '--slots', 30).splitlines() if 'PUCCH' in line]
        self.assertEqual(rows, [['1023.19', '1', '0x4601'], ['0.19', '1', '0x4601']])
        [schedule] = self.json('due', '--slot', '1.19', '--ue', 1)['schedules']
        self.assertEqual(schedule['occasions'][0]['part1_bits'], 11)
        self.assertIn('too far', self.refusal('due', '--slot', '+10240'))

    def test_the_planner_leads_to_a_mapping_and_cpus_in_use(self):
        self.start(static_ue(1, 'triggered.json'))
        self.play(0)
        self.assertIn('No codepoint is mapped', self.text('ue', 1))
        self.assertIn('First send this subselection', self.text('plan', 1, 0))
        # States 0, 2 and 4 (TS 38.321 §6.1.3.13), and the one semi-persistent report on PUCCH (§6.1.3.16).
        self.play(1, *({'commit': {'ue': 1, 'time': at(1), 'mac_ce': {'lcid': lcid, 'payload': payload}}}
                       for lcid, payload in [(54, b'\x00\x15'), (51, b'\x00\x01')]))
        self.play(20)
        text = self.text('ue', 1)
        self.assertRegex(text, r'\n +1 +1 +6 \+ up to 5 +0\n +2 +3 .*\n +3 +5 +48 .* 0, 1\n')
        self.assertRegex(text, r'semiPersistentOnPUCCH .* active\n')
        self.assertIn('Safe with a DCI in 1.8 and K2 of 6\n', self.text('offers', 1, '--k2', 6, '--k2', 0))
        offer = self.json('plan', 1, 0, '--slot', '+1', '--k2', 6)['offer']
        dci = {'csi_request': offer['codepoint'], 'last_symbol': 2, 'ul_sch': True,
               'puschs': [{'k2': 6, 'symbols': {'count': 14}}]}
        self.play(21, {'commit': {'ue': 1, 'time': at(21), 'dci': dci}})
        self.assertIn('latest slot: 0 0 0 1 1 1', self.text('ue', 1))
        self.assertRegex(self.text('due', '--slot', '1.7'), r'1\.7 +1 +0x4601 +PUSCH +6 \+ up to 5')

    def test_a_watcher_sees_one_ue_and_ends_with_the_daemon(self):
        self.start(static_ue(1), static_ue(2))
        watcher = self.spawn('watch', '--ue', '2', '--reports', '--notices', stdout=subprocess.PIPE,
                             stderr=subprocess.PIPE, text=True)
        self.assertIn('Measured', watcher.stdout.readline())
        self.play(19, report(1, 19, cqi=5), report(2, 19, cqi=12, rank=2))
        self.assertRegex(watcher.stdout.readline(),
                         r'2 +1 +report 0 in slot 0.19: +rank 2 i1 2,0,0 i2 1 CQI 12')
        self.assertRegex(watcher.stdout.readline(), r'^ +2 +1 .* fresh +12 +2 ')
        for count in range(20, 400):
            self.play(count)
        self.assertRegex(watcher.stdout.readline(), r'^ +2 +1 +missed in slot 1.19')
        self.daemon.stop()
        self.assertEqual(watcher.wait(live.PATIENCE_S), 1)
        self.assertIn('closed the connection', watcher.stderr.read())

    def test_a_watcher_of_json_ends_after_its_count(self):
        self.start(static_ue(1))
        self.play(0)
        watcher = self.spawn('watch', '--json', '--details', '--count', '2', stdout=subprocess.PIPE)
        live.wait_for(lambda: self.play(0, harq(1, 0, 3, True)) or watcher.poll() is not None, 'its end')
        self.assertEqual(watcher.returncode, 0)
        decisions = [json.loads(line)['decision'] for line in watcher.stdout]
        self.assertEqual([(one['ue'], one['ranks'][0]['rank']) for one in decisions], [(1, 1)] * 2)

    def test_a_daemon_at_its_limit_says_so(self):
        self.start(limits={'connections': 1})
        self.assertIn('which is its limit', self.refusal('status'))


if __name__ == '__main__':
    unittest.main()
