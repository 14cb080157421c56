#include "ctl/dispatch.h"

int main(int argc, char **argv)
{
    return (int)ctl_dispatch(argc - 1, argv + 1);
}
