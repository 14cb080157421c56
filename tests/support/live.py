"""A real csid in a temporary folder, and clients that speak its protocol in dictionaries."""
import atexit
import json
import os
import pathlib
import shutil
import socket
import subprocess
import sys
import tempfile
import time

SOURCE = pathlib.Path(os.environ['SOURCE_DIR'])
BUILD = pathlib.Path(os.environ['BUILD_DIR'])
PATIENCE_S = 30


def _compile_protocol():
    folder = tempfile.mkdtemp(prefix='csid-proto-')
    atexit.register(shutil.rmtree, folder)
    files = sorted((SOURCE / 'proto/csid/v1').glob('*.proto'))
    subprocess.run(['protoc', '-I', SOURCE / 'proto', '--python_out', folder, *files], check=True)
    sys.path.insert(0, folder)
    from csid.v1 import csid_pb2
    return csid_pb2


pb = _compile_protocol()


def wait_for(condition, what):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f'waited in vain for {what}')
        time.sleep(0.005)
    return value


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def framed(**members):
    body = pb.ClientFrame(**members).SerializeToString()
    return varint(len(body)) + body


class Client:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE_S)
        try:
            self.socket.connect(str(path))
        except OSError:
            self.socket.close()
            raise
        self.descriptors = []
        self.pushes = pb.DaemonFrame()  # all that came beside the replies
        self._input = bytearray()

    def close(self):
        self.socket.close()
        while self.descriptors:
            os.close(self.descriptors.pop())

    def send(self, *events):
        self.socket.sendall(framed(events=events))

    def _take(self, size):
        while len(self._input) < size:
            data, descriptors, _, _ = socket.recv_fds(self.socket, 1 << 16, 1)
            self.descriptors += descriptors
            if not data:
                raise EOFError('csid closed the connection')
            self._input += data
        taken = bytes(self._input[:size])
        del self._input[:size]
        return taken

    def read(self):
        size = shift = 0
        while (octet := self._take(1)[0]) & 128:
            size |= (octet & 127) << shift
            shift += 7
        return pb.DaemonFrame.FromString(self._take(size | octet << shift))

    def reply(self):
        while True:
            self.pushes.MergeFrom(self.read())
            if self.pushes.HasField('reply'):
                reply = pb.Reply.FromString(self.pushes.reply.SerializeToString())
                self.pushes.ClearField('reply')
                return reply

    def ask(self, **request):
        """The reply, whether it is an error or not."""
        self.socket.sendall(framed(request=request))
        return self.reply()

    def call(self, **request):
        reply = self.ask(**request)
        if reply.HasField('error'):
            raise AssertionError(reply.error.text)
        return reply


class Daemon:
    """Ends with `test`, a unittest.TestCase, which fails unless SIGTERM ends the daemon cleanly."""

    def __init__(self, test, settings=None, start=True):
        self.test = test
        self.folder = pathlib.Path(tempfile.mkdtemp(prefix='csid-test-'))
        self.config = self.folder / 'csid.json'
        self.command = [BUILD / 'csid', '--runtime-dir', self.folder, '--config', self.config]
        self.process = None
        test.addCleanup(shutil.rmtree, self.folder)
        test.addCleanup(self.stop)
        self.configure(settings or {})
        if start:
            self.start()

    def configure(self, settings):
        self.config.write_text(json.dumps(settings, indent=1))

    def log(self):
        return (self.folder / 'log').read_text()

    def wait_for_log(self, text, count=1):
        wait_for(lambda: self.log().count(text) >= count, f'"{text}" in the log')

    def _listens(self):
        self.test.assertIsNone(self.process.poll(), self.log())
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(str(self.folder / 'phy.sock')) == 0

    def start(self, **popen):
        with open(self.folder / 'log', 'a') as log:
            self.process = subprocess.Popen(self.command, stderr=log, **popen)
        wait_for(self._listens, 'csid to listen')

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process = None

    def stop(self):
        if self.process:
            process, self.process = self.process, None
            process.terminate()
            self.test.assertEqual(process.wait(PATIENCE_S), 0, self.log())

    def connect(self, side='scheduler', greet=True, **hello):
        client = Client(self.folder / f'{side}.sock')
        self.test.addCleanup(client.close)
        if greet:
            client.welcome = client.call(hello=hello).welcome
        return client
