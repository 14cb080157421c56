"""libcsid as its users get it: the header, the shared library, and the two examples."""
import json
import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile
import unittest

SOURCE = pathlib.Path(os.environ['SOURCE_DIR'])
BUILD = pathlib.Path(os.environ['BUILD_DIR'])
HEADER = SOURCE / 'daemon/client/csid.h'
PARTS = sorted((HEADER.parent / 'csid').glob('*.h'))
DECLARATIONS = ''.join(header.read_text() for header in [HEADER, *PARTS])
LIBRARY = BUILD / 'daemon/libcsid.so.0'

sys.path.insert(0, str(SOURCE / 'tests/support'))
import live  # noqa: E402


def output(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def exported():
    return re.findall(r' [B-Z] (\w+)', output('nm', '-D', '--defined-only', LIBRARY))


class Library(unittest.TestCase):
    def check_header(self, compiler, *language):
        output(compiler, *language, '-Wall', '-Wextra', '-Wpedantic', '-Wshadow', '-Wconversion', '-Werror',
               '-fsyntax-only', f'-I{HEADER.parent}', '-', input='#include <csid.h>\n')

    def test_the_header_stands_alone_in_c(self):
        self.check_header('cc', '-xc', '-std=c11')
        included = re.findall(r'#include "(.*)"', DECLARATIONS)
        self.assertEqual(sorted(included), [f'csid/{part.name}' for part in PARTS])

    def test_every_part_of_the_header_is_installed(self):
        installed = json.loads((BUILD / 'meson-info/intro-installed.json').read_text())
        places = {pathlib.Path(source).resolve(): pathlib.Path(place) for source, place in installed.items()}
        for part in PARTS:
            self.assertEqual(places[part.resolve()], places[HEADER.resolve()].parent / 'csid' / part.name)

    @unittest.skipUnless(shutil.which('c++'), 'needs a C++ compiler')
    def test_the_header_stands_alone_in_cxx(self):
        self.check_header('c++', '-xc++', '-std=c++11')

    def test_it_exports_what_the_header_declares(self):
        declared = re.findall(r'^(?!static)\w[\w *]*\b(csid_\w+)\(', DECLARATIONS, re.MULTILINE)
        self.assertEqual(sorted(exported()), sorted(declared))

    def test_every_function_says_whether_it_blocks(self):
        comments = dict(map(reversed, re.findall(r'^/\* ((?:(?!\*/).)*)\*/\n\w[\w *]*\b(csid_\w+)\(',
                                                 DECLARATIONS, re.MULTILINE | re.DOTALL)))
        for name in [*exported(), 'csid_open']:
            self.assertRegex(comments.get(name, ''), r'^(\w+: )?([Nn]ever )?blocks\b', name)

    def test_the_manual_page_describes_every_function(self):
        described = re.findall(r'^\.TP\n\.BR (csid_\w+) ', (HEADER.parent / 'libcsid.3').read_text(), re.M)
        inline = re.findall(r'^static inline [\w *]*\b(csid_\w+)\(', DECLARATIONS, re.MULTILINE)
        self.assertEqual(sorted(described), sorted(exported() + inline))

    def test_it_needs_only_libc_libm_and_protobuf_c(self):
        needed = set(re.findall(r'NEEDED.*\[lib([\w-]+)\.so', output('readelf', '-d', LIBRARY)))
        self.assertEqual(needed - {'asan', 'ubsan', 'gcc_s'}, {'c', 'm', 'protobuf-c'})


class Examples(unittest.TestCase):
    def run_twice(self, *command):
        """Beside the lab's own cell and UE. The second run finds a daemon that has been used."""
        with tempfile.TemporaryDirectory() as folder:
            daemon = subprocess.Popen([BUILD / 'csid', '--runtime-dir', folder,
                                       '--config', SOURCE / 'config/csid.json'], stderr=subprocess.DEVNULL)
            try:
                path = pathlib.Path(folder) / 'scheduler.sock'
                live.wait_for(path.with_name('phy.sock').exists, 'the sockets')
                for _ in range(2):
                    self.check(subprocess.run([*command, SOURCE / 'config/ue/4-port.json'], text=True,
                                              env={**os.environ, 'CSID_SOCKET': str(path)},
                                              capture_output=True))
            finally:
                daemon.terminate()
                daemon.wait()

    def check(self, run):
        self.assertEqual((run.returncode, run.stderr), (0, ''))
        lines = re.findall(r'^SFN \d+: CQI 12, rank [1-4], MCS (\d+)$', run.stdout, re.MULTILINE)
        self.assertGreaterEqual(len(lines), 8, run.stdout)
        self.assertIn(int(lines[-1]), range(17, 23))  # the stand-in UE decodes all up to MCS 20

    def test_the_scheduler_in_c(self):
        self.run_twice(BUILD / 'examples/scheduler')

    def test_the_scheduler_in_python(self):
        self.run_twice(sys.executable, SOURCE / 'examples/scheduler.py', '--proto', SOURCE / 'proto')


if __name__ == '__main__':
    unittest.main()
