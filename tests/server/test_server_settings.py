"""csid --check, and the manual of the settings."""
import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import unittest

sys.dont_write_bytecode = True
sys.path.insert(0, str(pathlib.Path(__file__).parents[1] / 'support'))
from live import BUILD, SOURCE, Daemon  # noqa: E402

FOUR_PORTS = str(SOURCE / 'config/ue/4-port.json')


def csid(*words):
    return subprocess.run([BUILD / 'csid', *words], capture_output=True, text=True, timeout=60)


def ue(**serving):
    return {'id': 1, 'rnti': 1, 'cells': [{'cell': 1, **serving}]}


def curves(shift):
    return {'qam64': {'sinr50_db': [shift + mcs for mcs in range(29)],
                      'sinr10_db': [shift + mcs + 0.5 for mcs in range(29)]}}


class Check(unittest.TestCase):
    def check(self, settings, **files):
        with tempfile.TemporaryDirectory() as folder:
            for name, content in {'csid': settings, **files}.items():
                content = content if isinstance(content, bytes) else json.dumps(content, indent=1).encode()
                pathlib.Path(folder, name + '.json').write_bytes(content)
            return csid('--check', '--config', folder + '/csid.json')

    def assert_refused(self, text, settings, **files):
        result = self.check(settings, **files)
        self.assertEqual(result.returncode, 1, result.stdout)
        self.assertRegex(result.stderr, r'^csid: \S+/csid\.json: .*' + re.escape(text))

    def test_the_examples_and_the_defaults_are_good(self):
        for words, summary in (([SOURCE / 'config/csid.json'], 'cells: 1, UEs: 1'), ([], 'cells: 0, UEs: 0'),
                               ([SOURCE / 'config/lte-cell.json'], 'cells: 1, UEs: 2')):
            result = csid('--check', *words)
            self.assertEqual((result.returncode, result.stderr), (0, ''))
            self.assertIn(summary, result.stdout)

    def test_a_file_as_an_editor_saves_it(self):
        text = '// lab\r\n{"cells": [{"id": 1,}, /* b */ {"id": 2}],}\r\n'
        self.assertIn('cells: 2', self.check(text.encode('utf-16')).stdout)

    def test_errors_name_the_place_and_the_cause(self):
        cell = {'cells': [{'id': 1}]}
        for text, settings in (
            ('line 2: limts: unknown member; did you mean "limits"?', {'limts': {}}),
            ('line 3: metrics.port: ', {'metrics': {'port': 70000}}),
            ('"localhost" is no IPv4 or IPv6 address', {'metrics': {'address': 'localhost'}}),
            ('"0999" is no mode', {'sockets': {'phy': {'mode': '0999'}}}),
            ('no group "no such group"', {'sockets': {'phy': {'group': 'no such group'}}}),
            ('each needs its own path', {'sockets': {'phy': {'path': 'a'}, 'scheduler': {'path': 'a'}}}),
            ('the most is 107', {'sockets': {'runtime_dir': 'x' * 200}}),
            ('40', {'timing': {'hold_slots': 40}}),
            ('cells[1]: the id 1 is also that of cells[0]', {'cells': [{'id': 1}, {'id': 1}]}),
            ('line 3: cells[0]: cell 1: Cell.scs_khz is 31', {'cells': [{'id': 1, 'scs_khz': 31}]}),
            ('it must have from 0 to 1', {'limits': {'cells': 1}, 'cells': [{'id': 1}, {'id': 2}]}),
            ('ues[0]: ', {'ues': [ue()]}),
            ('ues[1]: ', {**cell, 'ues': [ue(), ue()]}),
            ('ues[0].cells[0].config: ', {**cell, 'ues': [ue(config='absent.json')]}),
            ('ues[0]: UE 1', {**cell, 'ues': [ue(config=str(SOURCE / 'config/ue/lte-8-port.json'))]}),
        ):
            with self.subTest(text):
                self.assert_refused(text, settings)

    def test_a_newer_format_is_named_before_its_members(self):
        newer = {'telemetry': {}, 'format': 2}
        self.assert_refused('the file has format 2, of a newer release', newer)
        self.assert_refused('vendor.json: the file has format 2, of a newer release',
                            {'link_adaptation': {'curves': 'vendor.json'}}, vendor=newer)

    def test_warnings_do_not_fail_it(self):
        tdd = {'patterns': [{'period_slots': 40, 'dl_slots': 30, 'ul_slots': 9}]}
        result = self.check({'cells': [{'id': 1, 'tdd': tdd}], 'ues': [ue(config=FOUR_PORTS)]})
        self.assertEqual(result.returncode, 0)
        self.assertRegex(result.stderr, r'warning: .*ues\[0\]: .*downlink')

    def test_bad_curves(self):
        settings = {'link_adaptation': {'curves': 'vendor.json'}}
        self.assert_refused('did you mean "qam256"?', settings, vendor={'qam265': {}})
        self.assert_refused('each needs 29', settings, vendor={'qam64': {'sinr50_db': [1], 'sinr10_db': []}})
        self.assert_refused('vendor.json: line 2: qam64: ', settings, vendor=curves(40))

    def test_a_vendors_curves_are_used(self):
        def sinr_of_cqi_12(shift):
            daemon = Daemon(self, {'link_adaptation': {'curves': 'vendor.json'}, 'cells': [{'id': 1}],
                                   'ues': [ue(config=FOUR_PORTS)]}, start=False)
            (daemon.folder / 'vendor.json').write_text(json.dumps(curves(shift)))
            daemon.start()
            client = daemon.connect()
            now = {'cell': 1, 'sfn': 1, 'slot': 19}
            client.send({'slot': {'time': now}}, {'uci': {'time': now, 'ue': 1, 'part1_detection': 4,
                                                          'part1': {'data': b'\xd7\x80', 'count': 11}}})
            return client.call(get_ue={'id': 1}).ue.cells[0].explanation.reported_db

        self.assertAlmostEqual(sinr_of_cqi_12(-2) - sinr_of_cqi_12(-7), 5, delta=0.1)

    def test_the_folder_of_last_resort_must_be_private(self):
        daemon = Daemon(self, start=False)
        home, daemon.folder = daemon.folder, daemon.folder / 'csid'
        environment = {**os.environ, 'XDG_RUNTIME_DIR': str(home)}
        daemon.command[2] = daemon.folder
        daemon.folder.mkdir()
        daemon.folder.chmod(0o777)
        result = subprocess.run(daemon.command, env=environment, capture_output=True, text=True, timeout=60)
        self.assertIn('csid has mode 0777: it must be private', result.stderr)
        daemon.folder.chmod(0o700)
        daemon.start(env=environment)

    def test_the_command_line(self):
        self.assertRegex(csid('--version').stdout, r'^csid \d+\.\d+\.\d+\n$')
        self.assertIn('--runtime-dir DIR', csid('--help').stdout)
        misused = csid('--chek')
        self.assertEqual(misused.returncode, 2)
        self.assertIn('check', misused.stderr)
        daemon = Daemon(self, {'cells': [{'id': 1}], 'ues': [ue()]}, start=False)
        daemon.command += ['--controller', 'outer-loop']
        daemon.start()
        self.assertEqual(daemon.connect().call(get_ue={'id': 1}).ue.cells[0].explanation.controller, 2)

    def test_the_manual_has_every_setting_and_its_defaults_are_accepted(self):
        manual = (SOURCE / 'docs/configuration.md').read_text()
        source = (SOURCE / 'daemon/server/settings/settings.c').read_text()
        names = re.findall(r'^ +\{"(\w+)",', source, re.MULTILINE)
        self.assertGreater(len(names), 30)
        self.assertEqual([name for name in names if not re.search(rf'[`.]{name}[`.]', manual)], [])
        settings = {}
        for section, name, default in re.findall(r'^\| `(\w+)\.(\w+)` \| `([^`]+)` \|', manual, re.MULTILINE):
            settings.setdefault(section, {})[name] = json.loads(default)
        self.assertGreaterEqual(len(settings), 6)
        self.assertEqual(self.check(settings).stderr, '')


if __name__ == '__main__':
    unittest.main()
