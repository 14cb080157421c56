/* A command of csictl. A folder defines `const struct ctl_command ctl_command_<name>`, with underscores for
 * dashes, and adds '<name>' to `ctl_commands` in its meson.build. Parsing, --help, --json, the manual page
 * and shell completion follow from that. */
#ifndef CTL_COMMAND_H
#define CTL_COMMAND_H

#include "text/fields/field.h"

struct ctl_call {
    const void *arguments;    /* the command's own struct: zeroed, then filled by its table */
    bool json;                /* print one JSON value instead of text for people */
    const char *socket;       /* online commands: --socket, or NULL */
    double timeout_s;         /* online commands: --timeout */
    struct warnings warnings; /* prints on standard error */
    struct error error;       /* printed on standard error when the command returns false */
    bool misused;             /* set by ctl_misuse() */
};

struct ctl_daemon;

struct ctl_command {
    const char *name;
    const char *summary;              /* one short line, capitalised, without a full stop */
    const char *description;          /* wrapped when printed; "\n" starts a paragraph */
    const char *examples;             /* whole command lines, one a line; at least one */
    const struct text_field *options; /* and positional arguments; NULL if there are none */
    size_t arguments_size;
    bool hidden; /* left out of help, the manual page and completion */
    /* True exits with 0, `return refuse(&call->error, ...)` with 1, `return ctl_misuse(call, ...)` with 2. */
    bool (*run)(struct ctl_call *call);
    /* In place of `run`, for a command that talks to a running csid. It gains --socket and --timeout. */
    bool (*run_online)(struct ctl_daemon *daemon);
};

#define ctl_misuse(call, ...) ((call)->misused = true, refuse(&(call)->error, __VA_ARGS__))

/* Every command, in the order of the help. Ends with NULL. */
extern const struct ctl_command *const ctl_commands[];

#endif
