// A struct parameter that the machine passes by its address is arbitrary.
// run: check --target riscv32
#include <assert.h>

struct big {
    int gain, rest[9];
};
static const struct big usual = {2};

void step(struct big own, int pick) { assert((pick ? &own : &usual)->gain == 2); } // unknown
