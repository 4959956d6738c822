// Functions in a private constant table are not open to outside calls.
// run: check --function step
#include <assert.h>

static int hits;
void poll(void);

static void hit(void) { hits++; }

static void (*const jobs[])(void) = {hit, hit};

void step(_Bool k) {
    hits = 0;
    jobs[k]();
    poll();
    assert(hits == 1); // proved
}
