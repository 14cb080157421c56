#include "server/loop/daemon.h"
#include "server/settings/apply.h"
#include "text/escape.h"
#include "text/fields/help.h"
#include "text/fields/options.h"
#include "text/input.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct arguments {
    struct settings_source source;
    const char *file;
    bool check, version;
};

static const struct text_field options[] = {
    {"FILE", TEXT_STRING, TEXT_AT(struct arguments, file), .positional = true,
     .help = "the same as --config"},
    {"config", TEXT_STRING, TEXT_AT(struct arguments, source.path), .value_name = "FILE",
     .help = "the settings, in JSON; without a file each has its default"},
    {"check", TEXT_FLAG, TEXT_AT(struct arguments, check),
     .help = "validate the settings, with their static cells and UEs, and end"},
    {"runtime-dir", TEXT_STRING, TEXT_AT(struct arguments, source.runtime_dir), .value_name = "DIR",
     .help = "the folder for scheduler.sock and phy.sock, whatever the settings say"},
    {"controller", TEXT_CHOICE, TEXT_AT(struct arguments, source.controller),
     TEXT_GIVEN(struct arguments, source.has_controller), .choices = adapt_controller_names,
     .help = "the link adaptation of UEs that name none, whatever the settings say"},
    {"version", TEXT_FLAG, TEXT_AT(struct arguments, version), .help = "print the release, and end"},
    {0},
};

static const struct text_usage usage = {
    .name = "csid",
    .summary = "Track and decode the CSI of a gNB's UEs, and choose their MCS",
    .description =
        "Serves a MAC scheduler and a PHY on two Unix sockets, and publishes report schedules and decisions "
        "in shared memory. It stays in the foreground and logs to standard error.\n"
        "The sockets lie in /run/csid or, for a user who cannot write there, in $XDG_RUNTIME_DIR/csid. "
        "$CSID_SOCKET names another scheduler socket, with phy.sock beside it.\n"
        "SIGHUP reads the settings again; a bad file leaves the old ones in force. SIGTERM ends it.",
    .examples = "csid --config config/csid.json\n"
                "csid --check --config /etc/csid/csid.json\n"
                "csid --runtime-dir /tmp/lab --controller outer-loop",
    .fields = options,
};

static void print_line(FILE *out, const char *head, const char *text, const char *tail)
{
    fputs(head, out);
    text_print_escaped(out, TEXT_FOR_TERMINAL, text);
    fprintf(out, "%s\n", tail);
}

static void print_warning(void *context, const char *text)
{
    (void)context;
    print_line(stderr, "csid: warning: ", text, "");
}

/* What the build makes the manual page and the completion from. */
static bool print_for_build(const char *word)
{
    if (strcmp(word, "--manual") == 0) {
        text_print_manual_head(stdout, &usage, 8);
        text_print_manual(stdout, &usage, false);
        puts(".SH SEE ALSO\n.BR csictl (1)");
        return true;
    }
    if (strcmp(word, "--completion") != 0)
        return false;
    puts("# Bash completion for csid, made by `csid --completion`.\n"
         "_csid() {\n"
         "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
         "    COMPREPLY=()");
    text_print_completion(stdout, options);
    puts("    return 0\n}\ncomplete -o default -F _csid csid");
    return true;
}

/* The static cells and UEs are tried first in any case, so that a bad file disturbs nothing. */
static bool run(const struct arguments *arguments, struct error *error)
{
    struct settings *settings = settings_load(&arguments->source, error);
    const struct warnings *warnings = arguments->check ? &(struct warnings){print_warning, NULL} : NULL;
    bool good = settings && (!(arguments->check || !SLIST_EMPTY(&settings->statics.items)) ||
                             settings_try_statics(NULL, settings, NULL, warnings, error));
    if (good && !arguments->check)
        return daemon_run(&arguments->source, settings, error);
    if (good) {
        char tail[64];
        snprintf(tail, sizeof tail, ": good; static cells: %u, UEs: %u", settings->statics.cell_count,
                 settings->statics.ue_count);
        print_line(stdout, "",
                   arguments->source.path ? text_file_name(arguments->source.path) : "the defaults", tail);
    }
    settings_free(settings);
    return good;
}

int main(int count, char **words)
{
    struct arguments arguments = {0};
    struct error error;
#ifdef M_MMAP_THRESHOLD
    /* Left to itself, glibc raises this when the first client leaves. Later clients' buffers would then come
     * from the heap, and stay resident after them. */
    mallopt(M_MMAP_THRESHOLD, 128 << 10);
#endif
    if (count == 2 && print_for_build(words[1]))
        return fflush(stdout) != 0;
    enum text_outcome outcome = text_options_read(options, count - 1, words + 1, &arguments, &error);
    if (outcome == TEXT_OPTIONS_READ && arguments.file && arguments.source.path) {
        error_set(&error, "give the settings either as FILE or with --config");
        outcome = TEXT_OPTIONS_MISUSED;
    }
    if (arguments.file)
        arguments.source.path = arguments.file;
    if (outcome == TEXT_OPTIONS_HELP) {
        text_print_help(stdout, &usage);
    } else if (outcome != TEXT_OPTIONS_READ) {
        print_line(stderr, "csid: ", error.text, "\nTry csid --help.");
        return outcome == TEXT_OPTIONS_MISUSED ? 2 : EXIT_FAILURE;
    } else if (arguments.version) {
        puts("csid " CSID_VERSION);
    } else if (!run(&arguments, &error)) {
        print_line(stderr, "csid: ", error.text, "");
        return EXIT_FAILURE;
    }
    return fflush(stdout) != 0;
}
