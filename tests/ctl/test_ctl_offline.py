"""What all the offline commands take alike: BWPs, a TDD pattern, a serving cell, and faulty reports."""
import copy
import json
import pathlib
import tempfile
import unittest

import live
from lab import CONFIGS, csictl

GRANT = live.SOURCE / 'config/pusch-grant.json'
PART1 = '11010111100'  # of the report of 4-port.json
# Each command, with what it needs to work on report 0.
COMMANDS = {
    'check': [],
    'decode': ['--report', 0, '--part1', PART1],
    'part2': ['--report', 0, '--part1', PART1, '--pusch', GRANT],
    'timeline': [],
    'grid': [],
}
DDDSU = '5:3:10:1:2'
REPORTS = 'csi-ReportConfigToAddModList'
SETTINGS = 'csi-ResourceConfigToAddModList'
TWO_BWPS = '--bwp', '1=0:273', '--bwp', '2=100:52'


def four_ports(**members):
    """CSI-RS in slot 10 of each 20, and report 0 on it in slot 19, with these members changed."""
    config = json.loads((CONFIGS / '4-port.json').read_text())
    config[REPORTS][0].update(members)
    return config


def on_pucch(offset, ul_bwp=0):
    return {'periodic': {'reportSlotConfig': {'slots20': offset},
                         'pucch-CSI-ResourceList': [{'uplinkBandwidthPartId': ul_bwp, 'pucch-Resource': 0}]}}


def add_copy(items, **members):
    items.append({**copy.deepcopy(items[0]), **members})
    return items[-1]


def two_bwps():
    """Report 0 on BWP 1, and a subband report 1 on BWP 2 with a resource of its own, in slot 14."""
    config = four_ports(reportConfigType=on_pucch(19, ul_bwp=1))
    for setting in config[SETTINGS]:
        setting['bwp-Id'] = 1
    add_copy(config['nzp-CSI-RS-ResourceToAddModList'],
             **{'nzp-CSI-RS-ResourceId': 1, 'periodicityAndOffset': {'slots20': 5}})
    add_copy(config['nzp-CSI-RS-ResourceSetToAddModList'],
             **{'nzp-CSI-ResourceSetId': 1, 'nzp-CSI-RS-Resources': [1]})
    add_copy(config[SETTINGS], **{
        'csi-ResourceConfigId': 2, 'bwp-Id': 2,
        'csi-RS-ResourceSetList': {'nzp-CSI-RS-SSB': {'nzp-CSI-RS-ResourceSetList': [1]}}})
    report = add_copy(config[REPORTS], reportConfigId=1, resourcesForChannelMeasurement=2,
                      reportConfigType=on_pucch(14, ul_bwp=2))
    del report['csi-IM-ResourcesForInterference']
    # 52 blocks from block 100 hold 13 subbands of 4 (TS 38.214 Table 5.2.1.4-2).
    report['reportFreqConfiguration'].update({'cqi-FormatIndicator': 'subbandCQI',
                                              'csi-ReportingBand': {'subbands13': 'fff8'}})
    return config


def two_faulty_reports():
    config = four_ports()
    add_copy(config[REPORTS], reportConfigId=3, resourcesForChannelMeasurement=9,
             reportConfigType=on_pucch(4))
    add_copy(config[REPORTS], reportConfigId=7, resourcesForChannelMeasurement=1)
    return config


class Offline(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def save(self, value):
        path = self.folder / f'{len(list(self.folder.iterdir()))}.json'
        path.write_text(json.dumps(value))
        return path

    def each(self, config, *options):
        path = self.save(config)
        return [csictl(command, path, *words, *options) for command, words in COMMANDS.items()]

    def result(self, *words):
        done = csictl(*words, '--json')
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def slots(self, config, *options):
        result = self.result('timeline', self.save(config), '--slots', 60, *options)
        return [occasion['slot'] for occasion in result['occasions']]

    def assert_ends(self, done, status, words=''):
        self.assertEqual(done.returncode, status, (done.args, done.stderr))
        self.assertIn(words, done.stderr, done.args)

    def test_every_command_takes_bwps_by_id(self):
        for done in self.each(two_bwps(), *TWO_BWPS) + self.each(two_bwps(), '--bwp', '0:273', *TWO_BWPS[2:]):
            self.assert_ends(done, 0)
        for done in self.each(two_bwps(), *TWO_BWPS[:2]):
            self.assert_ends(done, 1, 'report 1: resource setting 2 has bwp-Id 2')

    def test_a_report_has_the_subbands_of_its_own_bwp(self):
        report = self.result('check', self.save(two_bwps()), *TWO_BWPS)['reports'][1]
        # Two bits of RI, the wideband CQI, and two bits for each subband (TS 38.212 Table 6.3.1.1.2-9).
        self.assertEqual((report['dl_bwp'], report['part1_bits']), (2, 2 + 4 + 2 * 13))

    def test_a_resource_is_drawn_in_its_own_bwp(self):
        path = self.save(two_bwps())
        self.assertEqual(self.result('grid', path, *TWO_BWPS, '--slot', 5)['prb'], 100)
        self.assert_ends(csictl('grid', path, *TWO_BWPS, '--resource', 1, '--prb', 99), 1, '52 PRBs from 100')

    def test_the_timeline_starts_on_the_lowest_bwp_and_switches_only_to_one_that_exists(self):
        events = self.save([{'type': 'bwp', 'slot': 30, 'dl': 2, 'ul': 2}])
        # After the switch, the CSI-RS of slot 45 is the first that report 1 can measure.
        self.assertEqual(self.slots(two_bwps(), *TWO_BWPS, '--events', events), [19, 54])
        done = csictl('timeline', self.save(four_ports()), '--bwp', '0=0:273', '--events', events)
        self.assert_ends(done, 1, 'no DL BWP 2')

    def test_a_bad_bwp_is_wrong_usage(self):
        for bwps, words in [(['5=0:24'], 'id of 0 to 4'), (['=0:24'], 'id of 0 to 4'),
                            (['1=24'], 'START:SIZE'), (['1=0:24', '1=0:48'], 'BWP 1 twice'),
                            (['0:24', '0:48'], 'ID=START:SIZE')]:
            for done in self.each(four_ports(), *(f'--bwp={bwp}' for bwp in bwps)):
                self.assert_ends(done, 2, words)

    def test_every_command_warns_of_the_tdd_pattern_and_the_ssb(self):
        for done in self.each(four_ports(reportConfigType=on_pucch(16)), '--tdd', DDDSU):
            self.assert_ends(done, 0, 'report 0: with period 20 and offset 16, every occasion falls on down')
        for done in self.each(four_ports(), '--tdd', '20:5:0:15:0', '--cpus', 2):
            self.assert_ends(done, 0, 'uplink')
        config = four_ports()
        config['nzp-CSI-RS-ResourceToAddModList'][0]['periodicityAndOffset'] = {'slots20': 0}
        # In case C the first block is on symbols 2 to 5 (TS 38.213 §4.1).
        config['nzp-CSI-RS-ResourceToAddModList'][0]['resourceMapping']['firstOFDMSymbolInTimeDomain'] = 4
        for done in self.each(config, '--ssb', 'C:10000000:20:126:20'):
            self.assert_ends(done, 0, 'SSB')

    def test_every_command_warns_of_a_report_that_the_stated_cpus_set_aside(self):
        config = four_ports()
        reports = config['csi-ReportConfigToAddModList']
        reports.append({**reports[0], 'reportConfigId': 1, 'reportConfigType': on_pucch(18)})
        for done in self.each(config, '--cpus', 1):
            self.assert_ends(done, 0, 'report 1 of serving cell 0: every occasion finds too few free CPUs')
        for done in self.each(config, '--cpus', 2):
            self.assertNotIn('CPUs', done.stderr)

    def test_the_timeline_has_no_pucch_in_a_downlink_slot(self):
        self.assertEqual(self.slots(four_ports(), '--tdd', DDDSU), [19, 39, 59])
        self.assertEqual(self.slots(four_ports(reportConfigType=on_pucch(16)), '--tdd', DDDSU), [])

    def test_a_carrier_is_this_cell_or_is_explained(self):
        for done in self.each(four_ports(carrier=5), '--serving-cell', 5):
            self.assertEqual((done.returncode, done.stderr), (0, ''))
        for done in self.each(four_ports(carrier=5)):
            self.assert_ends(done, 1, 'report 0 measures serving cell 5: give --serving-cell 5')
        self.assertEqual(self.slots(four_ports(carrier=5), '--serving-cell', 5), [19, 39, 59])

    def test_the_events_are_those_of_the_serving_cell(self):
        # The first octet of a subselection holds the cell and the BWP (TS 38.321 Figure 6.1.3.13-1).
        events = self.save([{'type': 'mac_ce', 'slot': 10, 'lcid': 54, 'payload': f'{5 << 2:02x}07'},
                            {'type': 'dci', 'slot': 30, 'last_symbol': 1, 'csi_request': 1, 'ul_sch': True,
                             'pusch': [{'k2': 8, 'start_symbol': 0, 'symbols': 14}]}])
        done = csictl('timeline', CONFIGS / 'triggered.json', '--serving-cell', 5, '--events', events)
        self.assertRegex(done.stdout, r'report 0 +aperiodic +\.{38}U\.')
        self.assertRegex(done.stdout, r'CSI-RS and CSI-IM +\.{30}\*\.')
        self.assertRegex(done.stdout, r'CPUs busy +\.{30}1{9}\.')

    def test_a_faulty_report_refuses_the_configuration_unless_it_is_to_be_disabled(self):
        cause = 'resourcesForChannelMeasurement names resource setting 9'
        for done in self.each(two_faulty_reports()):
            self.assert_ends(done, 1, f'.json: report 3: {cause}')
        for done in self.each(two_faulty_reports(), '--disable-faulty-reports'):
            self.assert_ends(done, 1 if 'check' in done.args else 0, f'report 3 is disabled: {cause}')
        self.assertEqual(self.slots(two_faulty_reports(), '--disable-faulty-reports'), [19, 39, 59])
        done = csictl('decode', self.save(two_faulty_reports()), '--disable-faulty-reports', '--report', 3,
                      '--part1', PART1)
        self.assert_ends(done, 1, 'report 3 is disabled, so its bits have no meaning')

    def test_check_lists_the_sound_reports_and_every_disabled_one(self):
        done = csictl('check', '-', '--json', input=json.dumps(two_faulty_reports()))
        self.assert_ends(done, 1, 'standard input: report 3: ')
        result = json.loads(done.stdout)
        self.assertEqual([report['id'] for report in result['reports']], [0])
        first, second = result['disabled_reports']
        self.assertEqual((first['id'], first['type'], first['offset_slots'], second['id']),
                         (3, 'periodic', 4, 7))
        self.assertIn('it has no nzp-CSI-RS-ResourceSetList', second['cause'])
        text = csictl('check', self.save(two_faulty_reports())).stdout
        self.assertRegex(text, r'(?s)^Not valid.* 3 +periodic 20n\+4 +resourcesForChannel.*cri-RI-PMI-CQI')

    def test_a_delta_mends_a_report_that_was_disabled(self):
        files = self.save(two_faulty_reports()), self.save({'csi-ReportConfigToReleaseList': [3, 7]})
        self.assert_ends(csictl('check', *files), 1, f'{files[0]}: report 3: ')
        self.assertEqual(self.result('check', *files, '--disable-faulty-reports')['disabled_reports'], [])
        self.assert_ends(csictl('timeline', *files, '--disable-faulty-reports'), 0)

    def test_the_simulator_takes_the_same_cell(self):
        config = two_bwps()
        config[REPORTS][0]['carrier'] = 5
        words = 'sim', '--config', self.save(config), *TWO_BWPS, '--serving-cell', 5, '--seconds', 0.1
        result = self.result(*words, '--ues', 1, '--tdd', '5:2:10:2:2')
        self.assertEqual(result['pattern'], 'DDSUU')
        self.assertGreaterEqual(result['total']['matched'], 9)  # of the ten frames
        self.assert_ends(csictl(*words, '--tdd', '10:7:6:2:4'), 1, 'DDDDDDDSUU: report 1 does not keep to')


if __name__ == '__main__':
    unittest.main()
