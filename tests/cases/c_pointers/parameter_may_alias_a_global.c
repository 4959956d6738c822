// A pointer parameter may point to a global.
// run: check
#include <assert.h>

int g;

void f(int *p) {
    g = 0;
    *p = 1;
    while (1) assert(g == 0); // unknown
}
