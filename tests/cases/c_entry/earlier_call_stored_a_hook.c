// An earlier call may have stored a function that this one calls.
// run: check --function step
#include <assert.h>

static int hits;

static void hit(void) { hits++; }

static void (*hook)(void);

void step(void) {
    hits = 0;
    if (hook) hook();
    assert(hits == 0); // unknown
    hook = hit;
}
