// Functions before main run in the order of their priorities.
// run: check
#include <assert.h>

static int last;

static void early(void) { last = 1; }

__attribute__((constructor(500))) static void late(void) { last = 2; }

__attribute__((section(".init_array.00400"), used)) static void (*slot)(void) = early;

int main() {
    assert(last == 2); // proved
}
