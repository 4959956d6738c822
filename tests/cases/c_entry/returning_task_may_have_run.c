// A task that returns may have run before, and changed its statics.
// run: check --function task
#include <assert.h>

static int n;

void task(void) {
    for (int i = 0; i < 3; i++) assert(n++ <= 5); // violated
}
