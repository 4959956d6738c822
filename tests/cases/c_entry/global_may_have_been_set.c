// Another file may have changed a global before the task starts.
// run: check --function task
#include <assert.h>

int n;

void task(void) {
    while (1) assert(n == 0); // violated
}
