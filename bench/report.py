"""Runs the measurements, and prints the table of docs/performance.md, which also has the method."""
import functools
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterable, NamedTuple, Optional

Figures = dict[str, float]
BUILD = Path(sys.argv[1]).resolve()
EXAMPLES = ('operator', '1-port', '4-port', '32-port', 'beams', 'triggered')


def run(command: str, *wrapper: str, **environment: str) -> Figures:
    """`command` is the name of a measurement, and then its arguments."""
    done = subprocess.run([*wrapper, str(BUILD / 'bench/measure'), *command.split()], capture_output=True,
                          text=True, env={**os.environ, **environment})
    if done.returncode != 0:
        sys.exit(f'bench: {command} failed:\n{done.stderr}')
    return {key: float(value) for key, value in map(str.split, done.stdout.splitlines())}


@functools.cache
def measured(command: str) -> Figures:
    return run(command)


def total_of(profile: Iterable[str]) -> int:
    return next(int(line.split()[1]) for line in profile if line.startswith('totals:'))


def instructions(command: str) -> tuple[float, str]:
    with tempfile.NamedTemporaryFile('r') as profile:
        calls = run(command, 'valgrind', '--tool=callgrind', '--toggle-collect=counted_*',
                    f'--callgrind-out-file={profile.name}')['calls']
        total = total_of(profile)
    if total < calls:
        sys.exit(f'bench: callgrind counted nothing in {command}')
    return total / calls, 'instructions'


def daemon_instructions(subscriber: str) -> tuple[float, str]:
    """Per report: a long run less a short one, which leaves out the start and the adding of UEs."""
    totals, reports = [], []
    for slots in (400, 2000):
        with tempfile.NamedTemporaryFile('r') as profile:
            figures = run(f'traffic operator 64 {slots} {subscriber}', CSID_BENCH_PROFILE=profile.name)
            totals.append(total_of(profile))
            reports.append(figures['reports'])
    return (totals[1] - totals[0]) / (reports[1] - reports[0]), 'instructions'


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
        return figures[over] / figures[under], f'times: {figures[over]:,.0f} / {figures[under]:,.0f} ns'
    return measure


class Row(NamedTuple):
    what: str
    measure: Measure
    most: Optional[float] = None
    least: Optional[float] = None


ROWS = [
    # These two limits only guard against growth: each is about a tenth above what was measured.
    Row('Headline: the whole daemon per report', lambda: daemon_instructions(''), 12000),
    Row('Headline: the whole daemon per report, with a subscriber', lambda: daemon_instructions('subscribed'),
        15000),
    *(Row(f"The scheduler's thread per slot: `{name}.json`", count(f'traffic {name} 64 800'))
      for name in EXAMPLES),
    *(Row(f'Memory per UE: `{name}.json`', figure(f'traffic {name} 4000 320', 'bytes_per_ue', 'bytes'))
      for name in EXAMPLES),
    Row('The longest hold of the loop by `offers` or `plan`', figure('search', 'longest_ms', 'ms'), 2),
    Row('Latency of one report / a bare relay: median', ratio('latency', 'one_ns', 'relay_ns'), 1.2),
    Row('Latency of one report / a bare relay: 99th percentile',
        ratio('latency', 'one_p99_ns', 'relay_p99_ns'), 2),
    Row('Latency of 64 reports in a frame / a bare relay: median',
        ratio('latency', 'batch_ns', 'batch_relay_ns'), 3),
    Row('Latency of a bare relay / reading a decision', ratio('latency', 'relay_ns', 'read_ns'), least=1000),
    Row('`libcsid` in a slot of 16 UEs: work', count('slot'), 20000),
    Row('`libcsid` in a slot of 16 UEs: system calls', system_calls, 2),
    Row('Scale: a report, at 65,536 / 6,553 UEs', ratio('scale', 'many_report_ns', 'few_report_ns'), 1.5),
    Row('Scale: an empty slot, at 65,536 / 6,553 UEs', ratio('scale', 'many_empty_ns', 'few_empty_ns'), 1.5),
    Row('Scale: all resident memory per UE, at 65,536', figure('memory', 'bytes_per_ue', 'bytes')),
    Row('Allocations on the slot path', allocations, 0),
    Row('From `kill -9` to 10,000 UEs restored', figure('restart', 'restart_ms', 'ms'), 1000),
    Row('Reports on one core', figure('throughput', 'reports_per_s', 'a second')),
    Row('Late slots with 1,000 UEs', figure('pacing', 'late_share_alone', '%', 100)),
    Row('Late slots while another client reconfigures', figure('pacing', 'late_share', '%', 100)),
    Row("Late slots: that client's pace", figure('pacing', 'changes_per_s', 'changes a second')),
    Row('One call: decode a 4-port wideband report', count('decode-4')),
    Row('One call: size and decode an 8-port two-part report', count('decode-8')),
    Row('One call: report bits to a decision, with the outer loop', count('report')),
    Row('One call: HARQ feedback to a decision, with the estimator', count('harq')),
    Row('One call: an 8-port rank-8 Type I precoder', count('type1-precoder')),
    Row('Enhanced Type II precoders, portable / AVX2', ratio('type2-precoders', 'scalar_ns', 'fastest_ns'),
        least=4),
]


def number(value: float) -> str:
    return f'{value:,.0f}' if value >= 100 or value == int(value) else f'{value:.2f}'


def judge(row: Row, value: float) -> tuple[str, bool]:
    """Returns the row's target in words, and whether the value misses it."""
    if row.most is not None:
        return f'at most {row.most:,g}', value > row.most
    if row.least is not None:
        return f'at least {row.least:,g}', value < row.least
    return '', False


def main() -> int:
    words = sys.argv[2:]
    rows = [row for row in ROWS if all(word.lower() in row.what.lower() for word in words)]
    if not rows:
        sys.exit(f"bench: no row's name holds: {' '.join(words)}")
    width = max(len(row.what) for row in rows)
    print(f"| {'What':{width}} | {'Measured':36} | {'Target':22} |")
    print(f"|{'-' * (width + 2)}|{'-' * 38}|{'-' * 24}|")
    any_missed = False
    for row in rows:
        value, unit = row.measure()
        target, missed = judge(row, value)
        any_missed |= missed
        print(f"| {row.what:{width}} | {f'{number(value)} {unit}':36} | {target + ': missed' * missed:22} |",
              flush=True)
    return int(any_missed)


if __name__ == '__main__':
    sys.exit(main())
