"""The units: csid run as they say, with the test in the place of systemd, and what systemd makes of them."""
import os
import pathlib
import re
import shlex
import shutil
import socket
import subprocess
import tempfile
import unittest

import live

UNITS = live.BUILD / 'systemd'


def uninstalled(unit):
    return re.sub(r'=\S+/csid ', f'={live.BUILD}/csid ', unit.read_text())


class Units(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def values(self, unit, key):
        """For the instance "north", with every path moved into the test's folder."""
        text = uninstalled(UNITS / re.sub(r'@\w+', '@', unit)).replace('%i', 'north')
        text = re.sub(r'(?<=--config )\S+/|(?<=[= ])/run/', f'{self.folder}/', text)
        return re.findall(f'^{key}=(.*)', text, re.MULTILINE)

    def listen(self, path, kind=socket.SOCK_STREAM):
        os.makedirs(os.path.dirname(path), exist_ok=True)
        listener = socket.socket(socket.AF_UNIX, kind)
        self.addCleanup(listener.close)
        listener.bind(path)
        listener.settimeout(live.PATIENCE_S)
        if kind == socket.SOCK_STREAM:
            listener.listen()
        return listener

    def launch(self, service, listeners):
        first, second = (listener.fileno() for listener in listeners.values())
        script = (f'export LISTEN_PID=$$; exec 100<&{first} 101<&{second}; '
                  'exec "$@" 3<&100- 4<&101- 2>/dev/null')
        variables = {'LISTEN_FDS': '2', 'LISTEN_FDNAMES': ':'.join(listeners), 'WATCHDOG_USEC': '40000',
                     'NOTIFY_SOCKET': self.notified.getsockname()}
        [command] = self.values(service, 'ExecStart')
        process = subprocess.Popen(['bash', '-c', script, '-', *shlex.split(command)],
                                   pass_fds=(first, second), env={**os.environ, **variables})
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def expect(self, state):
        live.wait_for(lambda: state in self.notified.recv(4096).decode().split('\n'), state)

    def connect(self, listener):
        client = live.Client(listener.getsockname())
        self.addCleanup(client.close)
        return client

    def live_through(self, service, settings):
        shutil.copy(live.SOURCE / 'systemd/csid.json', settings)
        self.notified = self.listen(f'{self.folder}/notify', socket.SOCK_DGRAM)
        listeners = {}
        for unit in reversed(self.values(service, 'Sockets')[0].split()):
            [name], [path] = self.values(unit, 'FileDescriptorName'), self.values(unit, 'ListenStream')
            listeners[name] = self.listen(path)
        early = self.connect(listeners['scheduler'])
        process = self.launch(service, listeners)
        self.expect('READY=1')
        self.expect('WATCHDOG=1')
        self.expect('WATCHDOG=1')
        instance = early.call(hello={}).welcome.instance
        early.call(set_cell={'id': 1})
        phy = self.connect(listeners['phy'])
        phy.call(hello={})
        self.assertEqual(phy.ask(status={}).error.code, phy.ask(status={}).error.CODE_FORBIDDEN)

        check, reload = self.values(service, 'ExecReload')
        subprocess.run(check, shell=True, check=True, stdout=subprocess.DEVNULL)
        subprocess.run(reload.replace('/bin/', ''), shell=True, check=True, env={'MAINPID': str(process.pid)})
        self.expect('RELOADING=1')
        self.expect('READY=1')
        settings.write_text('{"log": 1}')
        self.assertEqual(subprocess.run(check, shell=True, stderr=subprocess.DEVNULL).returncode, 1)
        settings.write_text('{}')

        process.terminate()
        self.expect('STOPPING=1')
        self.assertEqual(process.wait(live.PATIENCE_S), 0)
        meanwhile = self.connect(listeners['scheduler'])
        self.launch(service, listeners)
        self.expect('READY=1')
        self.assertNotEqual(meanwhile.call(hello={}).welcome.instance, instance)

    def test_the_service(self):
        self.live_through('csid.service', self.folder / 'csid.json')

    def test_an_instance(self):
        self.live_through('csid@north.service', self.folder / 'north.json')

    @unittest.skipUnless(shutil.which('systemd-analyze') and os.path.exists('/bin/kill'), 'no systemd')
    def test_systemd_finds_no_fault_and_little_exposure(self):
        for unit in [*UNITS.glob('*.service'), *UNITS.glob('*.socket')]:
            (self.folder / unit.name).write_text(uninstalled(unit))
        for service in 'csid.service', 'csid@north.service':
            for words in ['verify', '--man=no'], ['security', '--offline=true', '--threshold=20']:
                result = subprocess.run(['systemd-analyze', *words, self.folder / service], text=True,
                                        capture_output=True)
                self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
                self.assertNotIn('csid', result.stderr)

    def test_installing_keeps_the_operators_settings(self):
        source = live.SOURCE / 'systemd'
        install = [source / 'install-settings.sh', source / 'csid.json', '/etc/csid']
        installed = self.folder / 'etc/csid/csid.json'
        subprocess.check_output(install, env={**os.environ, 'DESTDIR': str(self.folder)})
        self.assertIn('link_adaptation', installed.read_text())
        installed.write_text('{}')
        subprocess.check_output(install, env={**os.environ, 'DESTDIR': str(self.folder)})
        self.assertEqual(installed.read_text(), '{}')


if __name__ == '__main__':
    unittest.main()
