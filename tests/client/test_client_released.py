"""No release takes back what released.txt records of csid.h, the shared memory and the protocol.

A line is a subject and its facts. With --record, this adds the facts that are new; it never removes one.
"""
import re
import subprocess
import sys
import tempfile
import unittest

from google.protobuf import descriptor_pb2
from live import BUILD, SOURCE

RECORD = SOURCE / 'tests/client/released.txt'
RENAMED = [line.split() for line in (SOURCE / 'tests/client/renamed.txt').read_text().splitlines()
           if not line.startswith('#')]
HEADERS = [SOURCE / 'daemon/client/csid.h', *sorted(SOURCE.glob('daemon/client/csid/*.h')),
           *sorted(SOURCE.glob('daemon/shm/layout/*.h'))]
# They define enums that the others name in comments.
MORE_HEADERS = [SOURCE / 'daemon' / name for name in (
    'nr/beam/beam.h', 'nr/config/meas.h', 'nr/mcs/cqi.h', 'nr/rs/aperiodic_rs.h')]
# A stride or a size tells readers how far these have grown.
GROWING = re.compile(r'shm_(header|cell|calendar|ue|ue_cell|decision|details|csi_state|params|maps|lte)$'
                     r'|csi_state_(?!section)\w+$|nr_(log_record|fapi_binding)$')
SPARE = {'reserved', 'room', 'spare'}
COUNTS = {'ADAPT_TABLES', 'NR_CQI_TABLES', 'CSI_SECTIONS'}
# libcsid hands these on by their numbers.
TWINS = {
    'allocation': 'SpFields.Allocation', 'base': 'Configuration.Base', 'behaviour': 'Signal.Behaviour',
    'bit_order': 'Hello.BitOrder', 'bound': 'Beam.Bound', 'channel': 'Channel', 'controller': 'Controller',
    'dci_format': 'DciFormat', 'detection': 'Detection', 'mcs_table': 'McsTable', 'qcl': 'Qcl',
    'ruling': 'Ruling', 'signal_type': 'Signal.Type', 'silence_kind': 'Silence.Kind',
    'state': 'DecisionState', 'variant': 'Occasion.Variant',
}


def output(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def debug_entries(source):
    """What the compiler says of each declaration, by its offset in the DWARF."""
    with tempfile.NamedTemporaryFile() as compiled:
        output('cc', '-gdwarf-4', '-fno-eliminate-unused-debug-types', f'-I{SOURCE}/daemon', '-c', '-xc', '-',
               '-o', compiled.name, input=source)
        dump = output('readelf', '--debug-dump=info', compiled.name)
    entries, path = {}, [{'children': []}]
    for line in dump.splitlines():
        if start := re.match(r' <(\d+)><(\w+)>.*DW_TAG_(\w+)', line):
            entry = entries[f'<0x{start[2]}>'] = {'tag': start[3], 'children': []}
            path[int(start[1]) + 1:] = [entry]
            path[-2]['children'].append(entry)
        elif attribute := re.match(r' +<\w+> +DW_AT_(\w+) *: (?:\(.*\): )?(\S.*?)\s*$', line):
            path[-1][attribute[1]] = attribute[2]
    for entry in entries.values():
        entry['type'] = entries.get(entry.get('type'))
    return entries.values()


def spelling(entry):
    if entry is None:
        return 'void'
    if 'name' in entry:
        return re.sub(r'^(u?)int(\d+)_t$', lambda match: (match[1] or 'i') + match[2], entry['name'])
    inner, children = spelling(entry['type']), entry['children']
    if entry['tag'] == 'array_type':
        counts = [int(child.get('count', '0'), 0) or int(child.get('upper_bound', '-1'), 0) + 1
                  for child in children]
        return inner + ''.join(f'[{count}]' for count in counts)
    if entry['tag'] == 'subroutine_type':
        return f"{inner}({', '.join(spelling(child['type']) for child in children)})"
    return inner + '*' * (entry['tag'] == 'pointer_type')


def members(entry, prefix='', start=0):
    """With those of nameless structs and unions within it."""
    for member in entry['children']:
        if member['tag'] != 'member' or member.get('name') in SPARE:
            continue
        offset, inner = start + int(member.get('data_member_location', '0'), 0), member['type']
        if inner['tag'] in ('structure_type', 'union_type') and 'name' not in inner:
            yield from members(inner, prefix + (member['name'] + '.' if 'name' in member else ''), offset)
        else:
            yield f"{prefix}{member['name']} {spelling(inner)} @{offset}", inner


def struct_facts(entry):
    subject = f"struct {entry['name']}"
    if not GROWING.match(entry['name']):
        yield subject, f"size {int(entry['byte_size'], 0)}"
    for fact, inner in members(entry):
        yield subject, fact
        while inner['tag'] == 'array_type':
            inner = inner['type']
        if inner['tag'] == 'structure_type':
            yield from struct_facts(inner)


def c_facts():
    calls = dict(re.findall(r' T (\w+)@@(\w+)', output('nm', '-D', BUILD / 'daemon/libcsid.so.0')))
    source = ''.join(f'#include "{header}"\n' for header in HEADERS + MORE_HEADERS)
    source += ''.join(f'__typeof__({call}) *call_{call};\n' for call in calls)
    text = ''.join(header.read_text() for header in HEADERS)
    for entry in debug_entries(source):
        tag, name = entry['tag'], entry.get('name', '')
        if tag == 'variable' and name.startswith('call_'):
            yield f'call {name[5:]}@{calls[name[5:]]}', spelling(entry['type']['type'])
        elif tag == 'structure_type' and f'struct {name} {{' in text:
            yield from struct_facts(entry)
        elif tag == 'enumeration_type':
            for value in entry['children']:
                named = re.search(rf'enum {name}\b' if name else rf"^ +{value['name']}\b", text, re.MULTILINE)
                if named and value['name'] not in COUNTS:
                    yield f'enum {name}'.strip(), f"{value['name']} {int(value['const_value'], 0)}"


def field_fact(field, message):
    kind = field.type_name.removeprefix('.csid.v1.') or field.Type.Name(field.type)[5:].lower()
    words = [field.number, field.name, kind + '[]' * (field.label == field.LABEL_REPEATED),
             field.label == field.LABEL_REQUIRED and 'required', field.options.packed and 'packed',
             field.default_value and f'default {field.default_value}',
             field.HasField('oneof_index') and f'in {message.oneof_decl[field.oneof_index].name}']
    return ' '.join(str(word) for word in words if word)


def scope_facts(prefix, messages, enums):
    for enum in enums:
        yield from ((f'enum {prefix}{enum.name}', f'{value.name} {value.number}') for value in enum.value)
    for message in messages:
        yield from ((f'message {prefix}{message.name}', field_fact(each, message)) for each in message.field)
        yield from scope_facts(f'{prefix}{message.name}.', message.nested_type, message.enum_type)


def protocol_facts():
    with tempfile.NamedTemporaryFile() as compiled:
        output('protoc', f'-I{SOURCE}/proto', f'-o{compiled.name}', *sorted(SOURCE.glob('proto/*/*/*.proto')))
        files = descriptor_pb2.FileDescriptorSet.FromString(compiled.read()).file
    for file in files:
        yield from scope_facts(file.package + '.', file.message_type, file.enum_type)


def present():
    return [*c_facts(), *protocol_facts()]


def name_today(name, struct):
    for old, new in RENAMED:
        if old in (name, f'{struct}.{name}'):
            return new
        if old.endswith('*') and name.startswith(old[:-1]):
            return new[:-1] + name[len(old) - 1:]
    return name


def in_todays_names(subject, fact):
    if 'csid' in subject:
        return subject, fact
    return tuple(re.sub(r'\w+', lambda word: name_today(word[0], subject.split()[-1]), text)
                 for text in (subject, fact))


def recorded_as_released():
    lines = (line.split(': ', 1) for line in RECORD.read_text().splitlines())
    return [(subject, fact) for subject, facts in lines for fact in facts.split('; ')]


def recorded():
    return [in_todays_names(*each) for each in recorded_as_released()]


def record():
    known, subjects = set(recorded()), {}
    added = [new for new in present() if new not in known]
    for subject, fact in dict.fromkeys(recorded_as_released() + added):
        subjects.setdefault(subject, []).append(fact)
    RECORD.write_text(''.join(f"{name}: {'; '.join(facts)}\n" for name, facts in sorted(subjects.items())))


@unittest.skipUnless(sys.maxsize > 2**32, 'the offsets are those of 64-bit machines')
class Released(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.present, cls.recorded = set(present()), set(recorded())

    def test_all_that_was_released_still_holds(self):
        self.assertEqual(sorted(self.recorded - self.present), [], 'this breaks programs that exist')

    def test_all_that_is_new_is_recorded(self):
        self.assertEqual(sorted(self.present - self.recorded), [], 'see "Compatibility" in docs/libcsid.md')

    def test_the_header_and_the_protocol_number_their_enums_alike(self):
        def numbers(name):
            return {fact.split()[1] for subject, fact in self.present
                    if subject == f'enum {name}' and fact != 'RULING_UNKNOWN 255'}
        for ours, theirs in TWINS.items():
            self.assertEqual(numbers(f'csid_{ours}'), numbers(f'csid.v1.{theirs}') or None, ours)


if __name__ == '__main__':
    if sys.argv[1:] == ['--record']:
        record()
    else:
        unittest.main()
