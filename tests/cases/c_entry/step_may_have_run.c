// An entry that returns may have run any number of times.
// run: check --function step
#include <assert.h>

static int hits;

static void hit(void) { hits++; }

void step(void) {
    assert(hits < 5); // violated
    hit();
}
