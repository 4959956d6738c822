// A task that never returns finds its statics at their first values.
// run: check --function task
#include <assert.h>

static int n;

void task(void) {
    while (1) {
        assert(n <= 5); // proved
        if (n < 5) n++;
    }
}
