"""A daemon with one cell, csictl aimed at it, and a PHY and scheduler to play."""
import json
import subprocess
import unittest

import live

CSICTL = live.BUILD / 'csictl'
CONFIGS = live.SOURCE / 'config/ue'


def at(count, cell=1):
    """Slot number `count` of a cell at 30 kHz."""
    return {'cell': cell, 'sfn': count // 20 % 1024, 'slot': count % 20}


def static_ue(number, config='4-port.json', cell=1):
    return {'id': number, 'rnti': 0x4600 + number, 'cells': [{'cell': cell, 'config': str(CONFIGS / config)}]}


def report(ue, count, cqi, rank=1):
    """Report 0 of 4-port.json, which is due in slot 19 of each frame."""
    entry = {'resources': [{'rank': rank, 'pmi': {'i11': 2, 'i2': [1]}}], 'cqi': [{'wideband': cqi}]}
    fields = [{'id': 0, 'entries': [entry]}]
    return {'uci': {'time': at(count), 'ue': ue, 'part1_detection': 'DETECTION_UNCHECKED', 'fields': fields}}


def harq(ue, count, mcs, acknowledged):
    return {'harq': {'ue': ue, 'time': at(count), 'mcs': mcs,
                     'outcome': 'OUTCOME_ACK' if acknowledged else 'OUTCOME_NACK'}}


def csictl(*words, **options):
    return subprocess.run([CSICTL, *map(str, words)], capture_output=True, encoding='utf-8',
                          timeout=live.PATIENCE_S, **options)


class Lab(unittest.TestCase):
    def start(self, *ues, **settings):
        self.daemon = live.Daemon(self, {'cells': [{'id': 1, 'name': 'north'}], 'ues': ues, **settings})
        self.target = ['--socket', self.daemon.folder / 'scheduler.sock', '--timeout', str(live.PATIENCE_S)]
        self.gnb = self.daemon.connect()

    def play(self, count, *events):
        self.gnb.send({'slot': {'time': at(count)}}, *events)
        self.gnb.call(sync={})
        self.assertFalse(self.gnb.pushes.notices)

    def text(self, *words, **options):
        result = csictl(*words, *self.target, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def json(self, *words, **options):
        return json.loads(self.text(*words, '--json', **options))

    def refusal(self, *words, status=1, **options):
        result = csictl(*words, *self.target, **options)
        self.assertEqual((result.returncode, result.stdout), (status, ''), result.stderr)
        return result.stderr

    def spawn(self, *words, **options):
        process = subprocess.Popen([CSICTL, *words, *self.target], **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def file(self, name, value):
        path = self.daemon.folder / name
        path.write_text(json.dumps(value))
        return path
