// An earlier call may have handed out a callback.
// run: check --function step
#include <assert.h>

static int hits;
void poll(void);

static void hit(void) { hits++; }

void enrol(void (*)(void));

void step(void) {
    hits = 0;
    poll();
    assert(hits == 0); // unknown
    enrol(hit);
}
