/* Finds the command that a command line names, reads its options and runs it. */
#ifndef CTL_DISPATCH_H
#define CTL_DISPATCH_H

#include "ctl/command.h"
#include "text/fields/help.h"
#include "text/fields/options.h"

enum ctl_status {
    CTL_DONE,
    CTL_REFUSED,
    CTL_MISUSED
};

/* Runs the command that `words` name. They do not include the program's name. */
enum ctl_status ctl_dispatch(int count, char *const *words);

/* A command's usage, with the options that all commands have. It points into itself, so it must not be moved.
 */
struct ctl_usage {
    struct text_usage text;
    struct text_field fields[4];
    char name[48];
};

void ctl_usage_of(const struct ctl_command *command, struct ctl_usage *usage);

/* The usage of csictl itself. */
extern const struct text_usage ctl_program_usage;

#endif
