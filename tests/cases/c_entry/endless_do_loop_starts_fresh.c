// An entry whose do loop never ends finds its statics at their first values.
// run: check --function step
#include <assert.h>

static int hits;

void step(void) {
    do {
        assert(hits < 5); // proved
        hits = hits < 4 ? hits + 1 : 0;
    } while (1);
}
