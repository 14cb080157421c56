/* The hidden commands from which the build makes csictl's manual page and its bash completion. */
#include "ctl/dispatch.h"
#include "text/fields/help.h"

static bool print_manual(struct ctl_call *call)
{
    (void)call;
    text_print_manual_head(stdout, &ctl_program_usage, 1);
    text_print_manual(stdout, &ctl_program_usage, false);
    puts(".SH COMMANDS");
    for (const struct ctl_command *const *command = ctl_commands; *command; command++) {
        struct ctl_usage usage;
        ctl_usage_of(*command, &usage);
        if (!(*command)->hidden)
            text_print_manual(stdout, &usage.text, true);
    }
    puts(".SH SEE ALSO\n.BR csid (8)");
    return true;
}

static bool print_completion(struct ctl_call *call)
{
    (void)call;
    puts("# Bash completion for csictl, made by `csictl completion`.\n"
         "_csictl() {\n"
         "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
         "    COMPREPLY=()\n"
         "    # Bash splits --name=value into three words.\n"
         "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
         "    [[ $current == = ]] && current=\n"
         "    if ((COMP_CWORD == 1)) || [[ $previous == help ]]; then");
    fputs("        mapfile -t COMPREPLY < <(compgen -W '--help --version help", stdout);
    for (const struct ctl_command *const *command = ctl_commands; *command; command++)
        if (!(*command)->hidden)
            printf(" %s", (*command)->name);
    puts("' -- \"$current\")\n        return 0\n    fi\n    case ${COMP_WORDS[1]} in");
    for (const struct ctl_command *const *command = ctl_commands; *command; command++) {
        struct ctl_usage usage;
        ctl_usage_of(*command, &usage);
        printf("    %s)\n", (*command)->name);
        text_print_completion(stdout, usage.fields);
        puts("        ;;");
    }
    puts("    esac\n    return 0\n}\ncomplete -o default -F _csictl csictl");
    return true;
}

const struct ctl_command ctl_command_manual = {
    .name = "manual",
    .summary = "Print the manual page, in roff",
    .examples = "csictl manual | man -l -",
    .hidden = true,
    .run = print_manual,
};

const struct ctl_command ctl_command_completion = {
    .name = "completion",
    .summary = "Print the completion script for bash",
    .examples = "source <(csictl completion)",
    .hidden = true,
    .run = print_completion,
};
