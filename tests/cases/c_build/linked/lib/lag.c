#include <lag.h>

static int held;

int lag(int x) {
    held += (x - held) / 2;
    return held;
}
