// A constructor may have stored a function where other files can call it.
// run: check --function step
#include <assert.h>

static int hits;

static void hit(void) { hits++; }

void (*hook)(void);

__attribute__((constructor)) static void set(void) { hook = hit; }

void step(void) { assert(hits == 0); } // unknown
