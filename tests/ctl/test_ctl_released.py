"""Every option, JSON member and metric in released.txt is still there.

Before a release, run this with --add: the file then gains what is new. Nothing is ever taken out of it.
"""
import collections
import json
import re
import subprocess
import sys
import unittest

import live
from lab import CONFIGS, Lab, csictl, harq, report, static_ue

RELEASED = live.SOURCE / 'tests/ctl/released.txt'
ADDING = '--add' in sys.argv
RARE = 'json of any command'
TYPE1 = '001001' + '01' * 18
TYPE2 = '011100' + '00' * 18 + '100111'
FILES = {
    'events': [{'type': 'mac_ce', 'slot': 10, 'lcid': 54, 'payload': '0007'},
               *({'type': 'dci', 'slot': slot, 'last_symbol': 1, 'csi_request': 1, 'ul_sch': True,
                  'pusch': [{'k2': 8, 'start_symbol': 0, 'symbols': 14}]} for slot in (14, 30))],
    'received': [{'subframe': 2, 'bits': '1'}, {'subframe': 22, 'bits': '10110101'}],
    'pucch': {'format': 3, 'symbols': 4, 'max_code_rate': 0.25},
}
OFFLINE = [
    'check 32-port.json', 'check beams.json', 'check triggered.json',
    'decode 4-port.json --report 0 --part1 11010111100 --precoder',
    f'decode 32-port.json --report 1 --part1 {TYPE1} --part2 01000000{"01" * 9}',
    f'decode 32-port.json --report 2 --part1 {TYPE2} --part2 {"0" * 21}',
    'decode beams.json --report 2 --part1 011001100000001',
    f'part2 32-port.json --report 2 --part1 {TYPE2} --pusch ../pusch-grant.json --fapi',
    'part2 4-port.json --report 0 --part1 11010111100 --pucch {pucch}',
    'uci-res --pusch ../pusch-grant.json --part1-bits 41 --part2-bits 250',
    'cqi --index 7', 'tbs --mcs 9 --prbs 50', 'gains --topic rank --slots 200',
    'timeline triggered.json --events {events}', 'grid 32-port.json --slot 10 --prb 0',
    'lte-timeline lte-wideband.json --prbs 50 --ports 2 --tm 4 --reports {received}',
    'sim --ues 2 --seconds 0.1',
]
# The other commands print a message of the protocol as it is.
ONLINE = ['ues', 'cells', 'due', 'top --count 2 --interval 0.05', 'set-cell 2', 'reset-cell 2',
          'remove-cell 2']


def add_members(names, key, value):
    for item in value if isinstance(value, list) else []:
        add_members(names, key, item)
    for name, member in value.items() if isinstance(value, dict) else []:
        names[key].add(name)
        add_members(names, f'{key}.{name}', member)


def add_options(names, key, completion):
    names[key].update(re.search(r"-W '(--help[^']*)'", completion)[1].split()[1:])
    for option, choices in re.findall(r"(--\S+)\) mapfile .* -W '([^']*)'", completion):
        names[key].update(f'{option}={choice}' for choice in choices.split())


def add_metrics(names, page):
    for name, kind, lines in re.findall(r'^# TYPE (\w+) (\w+)\n([^#]*)', page, re.MULTILINE):
        labels = {label if label in ('cell', 'le', 'name', 'release') else f'{label}={value}'
                  for label, value in re.findall(r'(\w+)="([^"]*)"', lines)}
        names[f'metric {name}'] = {kind, *labels}


class Released(Lab):
    def present(self):
        names = collections.defaultdict(set)
        for command, part in re.findall(r'(?ms)^    ([\w-]+)\)\n(.*?)esac', csictl('completion').stdout):
            add_options(names, f'csictl {command}', part)
        add_options(names, 'csid', subprocess.check_output([live.BUILD / 'csid', '--completion'], text=True))

        port = live.free_port()
        self.start(static_ue(1), metrics={'port': port}, recording={'path': 'input'})
        self.play(19, report(1, 19, cqi=9), harq(1, 19, 9, True))
        add_metrics(names, live.fetch(port)[1])
        outputs = [(line, self.text(*line.split(), '--json')) for line in ONLINE]
        self.daemon.stop()

        paths = {name: self.file(name, value) for name, value in FILES.items()}
        for line in *OFFLINE, f'replay {self.daemon.folder}/input --controller estimator':
            result = csictl(*line.format(**paths).split(), '--json', cwd=CONFIGS)
            self.assertEqual(result.returncode, 0, result.stderr)
            outputs.append((line, result.stdout))
        for line, output in outputs:
            add_members(names, f'json {line.split()[0]}', list(map(json.loads, output.splitlines())))
        return names

    def test_nothing_has_gone(self):
        released = collections.defaultdict(set)
        for key, words in re.findall(r'^(.+): (.*)$', RELEASED.read_text(), re.MULTILINE):
            released[key].update(words.split())
        names = self.present()
        # What only rare input brings is looked for in the source.
        source = ''.join(path.read_text() for path in (live.SOURCE / 'daemon/ctl').rglob('*.[ch]'))
        added = set(re.findall(r'cJSON_Add\w+\([^,]+, "(\w+)"', source))
        names[RARE] = added.difference(*(words for key, words in names.items() if key.startswith('json')))
        names[RARE].update(word for word in released[RARE] if f'"{word}"' in source)
        if ADDING:
            RELEASED.write_text(''.join(f'{key}: {" ".join(sorted(released[key] | names[key]))}\n'
                                        for key in sorted({*released, *names})))
        self.assertGreater(len(released), 100)
        gone = {key: words - names[key] for key, words in released.items()}
        self.assertEqual({key: words for key, words in gone.items() if words}, {})


if __name__ == '__main__':
    unittest.main(argv=[word for word in sys.argv if word != '--add'])
