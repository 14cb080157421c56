#include "support/config.h"

#include "support/test.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_KEPT = 4096,
    MAX_FILE_BYTES = 1 << 18,
};

/* Kept reachable, so that a leak checker sees nothing lost. */
static struct rrc_config *volatile kept[MAX_KEPT];
static size_t kept_count;

struct rrc_pool *test_pool(void)
{
    static struct rrc_pool *pool;
    if (!pool)
        pool = rrc_pool_new();
    ck_assert_ptr_nonnull(pool);
    return pool;
}

const struct rrc_context *test_context(void)
{
    static struct rrc_context context;
    context = rrc_context_single((struct nr_band){0, 273}, 1);
    return &context;
}

struct rrc_config *test_config_try(const struct rrc_config *base, const char *jer,
                                   const struct rrc_context *context, const struct warnings *warnings,
                                   struct error *error)
{
    char *text = strdup(jer);
    ck_assert_ptr_nonnull(text);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    struct rrc_config *config =
        rrc_config_make(test_pool(), base, (struct rrc_input){RRC_FORM_JER, text, strlen(text)},
                        context ? context : test_context(), warnings, error);
    free(text);
    if (config) {
        ck_assert_uint_lt(kept_count, MAX_KEPT);
        kept[kept_count++] = config;
    }
    return config;
}

struct rrc_config *test_config(const struct rrc_config *base, const char *jer,
                               const struct rrc_context *context)
{
    struct error error = {""};
    struct rrc_config *config = test_config_try(base, jer, context, NULL, &error);
    ck_assert_msg(config, "refused: %s", error.text);
    return config;
}

struct rrc_config *test_config_file(const char *name, const struct rrc_context *context)
{
    static char text[MAX_FILE_BYTES];
    char path[1024];
    snprintf(path, sizeof path, SOURCE_DIR "/config/ue/%s", name);
    FILE *file = fopen(path, "r");
    ck_assert_msg(file, "cannot open %s", path);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    return test_config(NULL, text, context);
}
