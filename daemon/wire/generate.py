"""Turns the protocol's schema into C: the number of each field, and a reader for each message.

Usage: generate.py SCHEMA FOLDER. SCHEMA is the FileDescriptorSet that `protoc -o` makes of the .proto files.
FOLDER gets fields.h, readers.h and readers.c. What those build on is in out.h and read_steps.h.
"""
import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Iterator, Optional

NOTICE = '/* Generated from the .proto files by daemon/wire/generate.py. */'
PARAMETERS = '(struct wire_arena *arena, struct wire_span rest, void *onto)'
EXPECTED_FIELDS = 2

# The numbers of fields and values in google/protobuf/descriptor.proto.
SET_FILE = 1
FILE_NAME, FILE_PACKAGE, FILE_MESSAGE = 1, 2, 4
MESSAGE_NAME, MESSAGE_FIELD, MESSAGE_NESTED, MESSAGE_ONEOF = 1, 2, 3, 8
FIELD_NAME, FIELD_NUMBER, FIELD_LABEL, FIELD_TYPE, FIELD_MESSAGE, FIELD_OPTIONS = 1, 3, 4, 5, 6, 8
FIELD_ONEOF = 9
ONEOF_NAME = 1
OPTION_PACKED = 2
LABEL_REPEATED = 3
TYPES = {2: 'float', 4: 'uint64', 8: 'bool', 9: 'string', 11: 'message', 12: 'bytes', 13: 'uint32',
         14: 'enum', 17: 'sint32'}

# For each type of number: its wire type, the struct of out.h that names such a field, and its value in C.
NUMBERS = {
    'uint32': ('WIRE_VARINT', 'uint', '(uint32_t)value'),
    'uint64': ('WIRE_VARINT', 'uint', 'value'),
    'enum': ('WIRE_VARINT', 'uint', '(uint32_t)value'),
    'bool': ('WIRE_VARINT', 'uint', 'value != 0'),
    'sint32': ('WIRE_VARINT', 'sint', 'wire_sint32_of(value)'),
    'float': ('WIRE_FIXED32', 'float', 'wire_float_of(value)'),
}


@dataclass
class Field:
    name: str
    number: int
    type: str
    message: str  # the full name of its type, if that is a message
    repeated: bool
    packed: bool
    oneof: Optional[str]


@dataclass
class Message:
    name: str  # in full: csid.v1.Dci.Pusch
    fields: list[Field]


def read_varint(octets: Iterator[int]) -> Optional[int]:
    value = 0
    for index, octet in enumerate(octets):
        value |= (octet & 0x7f) << 7 * index
        if octet < 0x80:
            return value
    return None


def decode(data: bytes) -> dict[int, list[Any]]:
    """The values of a descriptor's fields, by number. A descriptor holds only varints and sized fields."""
    fields = defaultdict(list)
    octets = iter(data)
    while (tag := read_varint(octets)) is not None:
        value = read_varint(octets) or 0
        fields[tag >> 3].append(bytes(next(octets) for _ in range(value)) if tag & 7 else value)
    return fields


def read_field(data: bytes, oneofs: list[str]) -> Field:
    field = decode(data)
    name = field[FIELD_NAME][0].decode()
    if field[FIELD_TYPE][0] not in TYPES:
        sys.exit(f'the field {name} must have one of the types {", ".join(TYPES.values())}')
    return Field(name=name, number=field[FIELD_NUMBER][0], type=TYPES[field[FIELD_TYPE][0]],
                 message=b''.join(field[FIELD_MESSAGE]).decode().lstrip('.'),
                 repeated=field[FIELD_LABEL][0] == LABEL_REPEATED,
                 packed=any(decode(b''.join(field[FIELD_OPTIONS]))[OPTION_PACKED]),
                 oneof=oneofs[field[FIELD_ONEOF][0]] if field[FIELD_ONEOF] else None)


def read_messages(scope: str, descriptors: list[bytes]) -> Iterator[Message]:
    for message in map(decode, descriptors):
        name = f'{scope}.{message[MESSAGE_NAME][0].decode()}'
        oneofs = [decode(oneof)[ONEOF_NAME][0].decode() for oneof in message[MESSAGE_ONEOF]]
        yield Message(name, [read_field(field, oneofs) for field in message[MESSAGE_FIELD]])
        yield from read_messages(name, message[MESSAGE_NESTED])


def c_type(name: str) -> str:
    """As protoc-c names a message's struct: Csid__V1__SizePart."""
    return '__'.join(part[0].upper() + part[1:] for part in name.split('.'))


def c_prefix(name: str) -> str:
    """As protoc-c starts the names of a message's functions: csid__v1__size_part."""
    return re.sub(r'(?<=[a-z0-9])(?=[A-Z])', '_', name).lower().replace('.', '__')


def reader_name(name: str) -> str:
    return 'wire_read_' + c_prefix(name).split('__', 2)[2]


def inner_name(name: str) -> str:
    return reader_name(name).removeprefix('wire_')


def prototype(message: Message) -> str:
    return f'void *{reader_name(message.name)}{PARAMETERS}'


def is_plain(field: Field) -> bool:
    return not field.repeated and field.type != 'message'


def inner_prototype(message: Message) -> str:
    """For a message of a few plain fields, such as a Time, a call would cost as much as the reading."""
    small = len(message.fields) <= 3 and all(map(is_plain, message.fields))
    return f'{"WIRE_INLINE" if small else "static"} void *{inner_name(message.name)}{PARAMETERS}'


def field_macros(message: Message) -> Iterator[str]:
    short_name = message.name.split('.', 2)[2].replace('.', '_')
    for field in message.fields:
        kind = NUMBERS[field.type][1] if field.type in NUMBERS and not field.packed else 'sized'
        yield f'#define WIRE_NUMBER_{short_name}_{field.name} {field.number}'
        yield f'#define WIRE_KIND_{short_name}_{field.name} struct wire_{kind}_field'


def store(field: Field) -> Iterator[str]:
    """The statements that put one value, which is in the C variable `value` or `octets`, into `message`."""
    place = f'message->{field.name}'
    if field.repeated:
        yield f'WIRE_NEED(WIRE_GROW(arena, message, {field.name}, 1));'
        place += f'[message->n_{field.name}++]'
    elif field.oneof:
        yield f'message->{field.oneof}_case = {field.number};'
    elif field.type not in ('message', 'string'):
        yield f'message->has_{field.name} = true;'
    if field.type == 'message':
        onto = 'NULL' if field.repeated or field.oneof else place
        yield f'WIRE_NEED({place} = {inner_name(field.message)}(arena, octets, {onto}));'
    elif field.type == 'string':
        yield f'WIRE_NEED({place} = wire_copy_string(arena, octets));'
    elif field.type == 'bytes':
        yield f'WIRE_NEED(wire_copy_bytes(arena, octets, &{place}));'
    else:
        yield f'{place} = {NUMBERS[field.type][2]};'


def store_packed(field: Field) -> Iterator[str]:
    wire_type, _, value = NUMBERS[field.type]
    yield f'WIRE_NEED(WIRE_GROW(arena, message, {field.name}, wire_count_packed(octets, {wire_type})));'
    yield 'while (wire_left(octets) > 0) {'
    yield f'    WIRE_NEED(wire_get_number(&octets, {wire_type}, &value));'
    yield f'    message->{field.name}[message->n_{field.name}++] = {value};'
    yield '}'


def forms(field: Field) -> list[tuple[str, list[str]]]:
    """Each tag that the field may have, the usual one last, with the statements that read what follows it.
    A list of numbers may come packed or not, whatever the schema says."""
    stores = [(NUMBERS[field.type][0] if field.type in NUMBERS else 'WIRE_SIZED', store(field))]
    if field.repeated and field.type in NUMBERS:
        stores.insert(field.packed, ('WIRE_SIZED', store_packed(field)))
    return [(f'WIRE_TAG({field.number}, {wire_type})', [f'WIRE_NEED({get(wire_type)});', *statements])
            for wire_type, statements in stores]


def get(wire_type: str) -> str:
    if wire_type == 'WIRE_SIZED':
        return 'wire_get_sized(&rest, &octets)'
    return f'wire_get_number(&rest, {wire_type}, &value)'


def expect(fields: list[Field]) -> Iterator[str]:
    """Senders write fields in the order of their numbers. So a reader first looks for the few that come next
    in that order, which is cheaper than its switch."""
    for field in fields[:EXPECTED_FIELDS]:
        yield f'if (wire_skip_tag(&rest, {forms(field)[-1][0]}))'
        yield f'    goto field_{field.number};'


def cases(field: Field, later: list[Field]) -> Iterator[str]:
    likely = [other for other in later if not field.oneof or other.oneof != field.oneof]
    for tag, statements in forms(field):
        yield f'case {tag}:'
        if tag == forms(field)[-1][0]:
            yield f'field_{field.number}: __attribute__((unused));'
        yield from ('    ' + statement for statement in [*statements, *expect(likely), 'break;'])


def indent(levels: int, lines: Iterable[str]) -> str:
    return '\n'.join('    ' * levels + line for line in lines)


def reader(message: Message) -> str:
    struct = c_type(message.name)
    fields = sorted(message.fields, key=lambda field: field.number)
    all_cases = (line for i, field in enumerate(fields) for line in cases(field, fields[i + 1:]))
    return f'''
{inner_prototype(message)}
{{
    static const {struct} defaults = {c_prefix(message.name).upper()}__INIT;
    {struct} *message = onto ? onto : wire_copy(arena, &defaults, sizeof defaults);
    WIRE_NEED(message);
    __attribute__((unused)) struct wire_span octets;
    uint64_t value;
{indent(1, expect(fields))}
    while (rest.at < rest.end) {{
        WIRE_NEED(wire_get_varint(&rest, &value));
        switch (value) {{
{indent(2, all_cases)}
        default:
            WIRE_NEED(rest.at = wire_keep_unknown(arena, &message->base, value, rest));
        }}
    }}
    return message;
}}

{prototype(message)}
{{
    return {inner_name(message.name)}(arena, rest, onto);
}}'''


def write(path: Path, lines: list[str]) -> None:
    if path.suffix == '.h':
        guard = f'WIRE_{path.stem.upper()}_H'
        lines = [f'#ifndef {guard}', f'#define {guard}', *lines, '#endif']
    path.write_text('\n'.join([NOTICE, *lines, '']))


def main(schema: Path, folder: Path) -> None:
    files = [decode(file) for file in decode(schema.read_bytes())[SET_FILE]]
    messages = [message for file in files
                for message in read_messages(file[FILE_PACKAGE][0].decode(), file[FILE_MESSAGE])]
    includes = [f'#include "{file[FILE_NAME][0].decode().removesuffix(".proto")}.pb-c.h"' for file in files]
    table = [f'    {{&{c_prefix(each.name)}__descriptor, {reader_name(each.name)}}},' for each in messages]
    write(folder / 'fields.h', [line for message in messages for line in field_macros(message)])
    write(folder / 'readers.h', ['#include "wire/arena.h"', '#include "wire/varint.h"', *includes,
                                 *(prototype(message) + ';' for message in messages)])
    write(folder / 'readers.c', ['#include "wire/read_steps.h"',
                                 *(inner_prototype(message) + ';' for message in messages),
                                 *map(reader, messages), '',
                                 'const struct wire_message_type wire_message_types[] = {', *table,
                                 '    {NULL, NULL},', '};'])


if __name__ == '__main__':
    main(Path(sys.argv[1]), Path(sys.argv[2]))
