#include "ctl/dispatch.h"

#include "ctl/live/daemon.h"
#include "ctl/output.h"
#include "text/escape.h"
#include "text/fields/help.h"
#include "text/nearest.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

const struct text_usage ctl_program_usage = {
    .name = "csictl",
    .summary = "Work with CSI configurations and reports, and with a running csid",
    .description =
        "A file name of - means standard input. With --json a command prints JSON; without it, the "
        "output is for people and may change between releases.\n"
        "The exit status is 0 when done, 1 when the input is refused or the work fails (the cause "
        "is on standard error), and 2 for wrong usage.",
    .fields =
        (const struct text_field[]){
            {"COMMAND", TEXT_STRING, .positional = true, .required = true,
             .help = "one of the commands below"},
            {"version", TEXT_FLAG, .help = "print the version"},
            {0},
        },
};

/* The values that a command's table fills. */
struct values {
    struct ctl_call call;
    max_align_t own[];
};

static const struct text_field online_fields[] = {
    {"socket", TEXT_STRING, TEXT_AT(struct ctl_call, socket), .value_name = "PATH",
     .help = "the daemon's scheduler socket; by default $CSID_SOCKET, or scheduler.sock in /run/csid or in "
             "the user's own runtime folder"},
    {"timeout", TEXT_REAL, TEXT_AT(struct ctl_call, timeout_s), .min = 0.01, .max = 3600, .fallback = "5",
     .value_name = "SECONDS", .help = "how long to wait for an answer"},
    {0},
};

void ctl_usage_of(const struct ctl_command *command, struct ctl_usage *usage)
{
    *usage = (struct ctl_usage){
        .text = {usage->name, command->summary, command->description, command->examples, usage->fields},
        .fields =
            {
                {"", TEXT_INLINE, .value.offset = offsetof(struct values, own), .fields = command->options},
                {TEXT_GROUP(struct values, call, command->run_online ? online_fields : NULL)},
                {"json", TEXT_FLAG, TEXT_AT(struct values, call.json), .help = "print JSON"},
            },
    };
    snprintf(usage->name, sizeof usage->name, "csictl %s", command->name);
}

static void complain(const char *who, const char *kind, const char *text)
{
    fflush(stdout);
    fprintf(stderr, "%s: %s", who, kind);
    text_print_escaped(stderr, TEXT_FOR_TERMINAL, text);
    fputc('\n', stderr);
}

static void print_warning(void *who, const char *text)
{
    complain(who, "warning: ", text);
}

static enum ctl_status read_and_run(const struct ctl_command *command, const struct ctl_usage *usage,
                                    int count, char *const *words, struct values *values)
{
    struct ctl_call *call = &values->call;
    switch (text_options_read(usage->fields, count, words, values, &call->error)) {
    case TEXT_OPTIONS_HELP:
        text_print_help(stdout, &usage->text);
        return CTL_DONE;
    case TEXT_OPTIONS_REFUSED:
        return CTL_REFUSED;
    case TEXT_OPTIONS_MISUSED:
        return CTL_MISUSED;
    default:
        if (command->run_online ? ctl_with_daemon(call, command->run_online) : command->run(call))
            return CTL_DONE;
        return call->misused ? CTL_MISUSED : CTL_REFUSED;
    }
}

static enum ctl_status run_command(const struct ctl_command *command, int count, char *const *words)
{
    struct ctl_usage usage;
    ctl_usage_of(command, &usage);
    struct values *values = ctl_allocate(sizeof *values + command->arguments_size);
    values->call = (struct ctl_call){.arguments = values->own, .warnings = {print_warning, usage.name}};
    enum ctl_status status = read_and_run(command, &usage, count, words, values);
    if (status != CTL_DONE)
        complain(usage.name, "", values->call.error.text);
    free(values);
    if (status == CTL_MISUSED) {
        text_print_synopsis(stderr, &usage.text);
        fprintf(stderr, "See '%s --help'.\n", usage.name);
    }
    return status;
}

static void print_overview(FILE *out)
{
    text_print_help(out, &ctl_program_usage);
    fputs("\nCommands:\n", out);
    for (const struct ctl_command *const *command = ctl_commands; *command; command++)
        if (!(*command)->hidden)
            fprintf(out, "  %-16s%s\n", (*command)->name, (*command)->summary);
    fputs("\n'csictl COMMAND --help' gives a command's options, and examples.\n", out);
}

static enum ctl_status find_and_run(const char *name, int count, char *const *words)
{
    struct text_nearest nearest = {.word = name};
    text_nearest_offer(&nearest, "--help");
    text_nearest_offer(&nearest, "--version");
    for (const struct ctl_command *const *command = ctl_commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return run_command(*command, count, words);
        if (!(*command)->hidden)
            text_nearest_offer(&nearest, (*command)->name);
    }
    fprintf(stderr, "csictl: unknown command \"%s\"%s\n%sSee 'csictl --help'.\n", TEXT_SHOWN(name),
            text_nearest_hint(&nearest), name[0] == '-' ? "Options follow the command. " : "");
    return CTL_MISUSED;
}

static enum ctl_status choose(int count, char *const *words)
{
    if (count < 1) {
        print_overview(stderr);
        return CTL_MISUSED;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("csictl " CSID_VERSION);
        return CTL_DONE;
    }
    if (strcmp(words[0], "help") != 0 && strcmp(words[0], "--help") != 0 && strcmp(words[0], "-h") != 0)
        return find_and_run(words[0], count - 1, words + 1);
    if (count > 1 && words[1][0] != '-')
        return find_and_run(words[1], 1, (char *[]){"--help"});
    print_overview(stdout);
    return CTL_DONE;
}

enum ctl_status ctl_dispatch(int count, char *const *words)
{
    cJSON_InitHooks(&(cJSON_Hooks){ctl_allocate, free});
    enum ctl_status status = choose(count, words);
    bool flushed = fflush(stdout) == 0;
    if (flushed && !ferror(stdout))
        return status;
    complain("csictl", "cannot write to standard output: ", flushed ? "output was lost" : strerror(errno));
    return CTL_REFUSED;
}
