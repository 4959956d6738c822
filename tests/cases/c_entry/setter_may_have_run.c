// A public function may have changed a static before the task starts.
// run: check --function task
#include <assert.h>

static int n;

void set(int v) { n = v; }

void task(void) {
    while (1) assert(n == 0); // violated
}
