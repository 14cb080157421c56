"""Runs the measurements, and holds each against its target. docs/performance.md has the method."""
import functools
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, NamedTuple, Optional

Figures = dict[str, float]
BUILD = Path(sys.argv[1]).resolve()


def run(name: str, *wrapper: str, **environment: str) -> Figures:
    done = subprocess.run([*wrapper, str(BUILD / 'bench/measure'), name], capture_output=True, text=True,
                          env={**os.environ, **environment})
    if done.returncode != 0:
        sys.exit(f'bench: {name} failed:\n{done.stderr}')
    return {key: float(value) for key, value in map(str.split, done.stdout.splitlines())}


@functools.cache
def measured(name: str) -> Figures:
    return run(name)


def instructions(name: str) -> tuple[float, str]:
    with tempfile.NamedTemporaryFile('r') as profile:
        calls = run(name, 'valgrind', '--tool=callgrind', '--toggle-collect=counted_*',
                    f'--callgrind-out-file={profile.name}')['calls']
        total = next(int(line.split()[1]) for line in profile if line.startswith('totals:'))
    if total < calls:
        sys.exit(f'bench: callgrind counted nothing in {name}')
    return total / calls, 'instructions'


def system_calls() -> tuple[float, str]:
    """Not from callgrind, under which reading the clock becomes a system call."""
    with tempfile.NamedTemporaryFile('r') as trace:
        calls = run('slot', 'strace', '-o', trace.name)['calls']
        marks = [place for place, line in enumerate(trace) if line.startswith('getppid(')]
    if len(marks) != 2 * calls:
        sys.exit('bench: strace did not show every slot')
    return max(end - start - 1 for start, end in zip(marks[::2], marks[1::2])), 'system calls'


def allocations() -> tuple[float, str]:
    with tempfile.NamedTemporaryFile() as count:
        count.truncate(8)
        figures = run('allocations', LD_PRELOAD=str(BUILD / 'bench/libcount.so'), CSID_BENCH_COUNT=count.name)
    return figures['allocations'], 'allocations'


Measure = Callable[[], tuple[float, str]]


def count(name: str) -> Measure:
    return lambda: instructions(name)


def figure(name: str, key: str, unit: str, scale: float = 1) -> Measure:
    return lambda: (measured(name)[key] * scale, unit)


def ratio(name: str, over: str, under: str) -> Measure:
    def measure() -> tuple[float, str]:
        figures = measured(name)
        return figures[over] / figures[under], f'times ({figures[over]:,.0f} / {figures[under]:,.0f} ns)'
    return measure


class Row(NamedTuple):
    what: str
    measure: Measure
    most: Optional[float] = None
    least: Optional[float] = None


ROWS = [
    Row('Decode a 4-port wideband report', count('decode-4'), 236),
    Row('Size and decode an 8-port two-part report', count('decode-8'), 320),
    Row('Report to published decision, outer loop', count('report'), 500),
    Row('HARQ feedback to new decision', count('harq'), 1500),
    Row('8-port rank-8 Type I precoder', count('type1-precoder'), 475),
    Row('Enhanced Type II precoders, scalar / vector', ratio('type2-precoders', 'scalar_ns', 'fastest_ns'),
        least=4),
    Row('One report / bare relay, median', ratio('latency', 'one_ns', 'relay_ns'), 1.2),
    Row('One report / bare relay, 99th percentile', ratio('latency', 'one_p99_ns', 'relay_p99_ns'), 2),
    Row('64 reports / bare relay, median', ratio('latency', 'batch_ns', 'batch_relay_ns'), 3),
    Row('Bare relay / reading a decision', ratio('latency', 'relay_ns', 'read_ns'), least=1000),
    Row('libcsid in a slot of 16 UEs', count('slot'), 20000),
    Row('libcsid in a slot of 16 UEs', system_calls, 2),
    Row('Resident memory per UE, of 65,536', figure('memory', 'bytes_per_ue', 'bytes'), 2048),
    Row('A report, 65,536 / 6,553 UEs', ratio('scale', 'many_report_ns', 'few_report_ns'), 1.5),
    Row('An empty slot, 65,536 / 6,553 UEs', ratio('scale', 'many_empty_ns', 'few_empty_ns'), 1.5),
    Row('The slot path, csid and libcsid', allocations, 0),
    Row('From kill -9 to 10,000 UEs restored', figure('restart', 'restart_ms', 'ms'), 1000),
    Row('Reports on one core', figure('throughput', 'reports_per_s', 'a second')),
    Row('Late slots, 1,000 UEs in real time', figure('pacing', 'late_share', '%', 100)),
    Row('  while another client reconfigures', figure('pacing', 'changes_per_s', 'UEs a second')),
    Row('Late slots without that client', figure('pacing', 'late_share_alone', '%', 100)),
]


def number(value: float) -> str:
    return f'{value:,.0f}' if value >= 100 or value == int(value) else f'{value:.2f}'


def main() -> int:
    short = False
    for row in ROWS:
        if not all(word.lower() in row.what.lower() for word in sys.argv[2:]):
            continue
        value, unit = row.measure()
        verdict = ''
        for name, bound, sign in (('at most', row.most, 1), ('at least', row.least, -1)):
            if bound is not None:
                met = sign * value <= sign * bound
                short |= not met
                verdict = f"{f'{name} {bound:,g}':16}{'ok' if met else 'short'}"
        print(f'{row.what:44}{number(value):>10} {unit:31} {verdict}'.rstrip(), flush=True)
    return int(short)


if __name__ == '__main__':
    sys.exit(main())
