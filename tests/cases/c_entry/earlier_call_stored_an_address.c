// An earlier call may have stored the address of a static.
// run: check --function step
#include <assert.h>

static int hits;

static int *last;

void step(void) {
    hits = 0;
    if (last) *last = 1;
    assert(hits == 0); // unknown
    last = &hits;
}
