#include "nr/signalling/ruling.h"

#include "base/macros.h"

static const struct {
    const char *name;
    const char *text;
} rulings[] = {
#define X(NAME, number, name, text) [number] = {name, text},
    NR_RULINGS(X)
#undef X
};

static bool is_known(enum nr_ruling ruling)
{
    return (unsigned)ruling < COUNT_OF(rulings) && rulings[ruling].name;
}

const char *nr_ruling_name(enum nr_ruling ruling)
{
    return is_known(ruling) ? rulings[ruling].name : "unknown";
}

const char *nr_ruling_text(enum nr_ruling ruling)
{
    return is_known(ruling) ? rulings[ruling].text : "a ruling of a later release";
}
