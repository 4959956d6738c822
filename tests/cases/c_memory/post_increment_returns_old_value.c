// An increment through a pointer returns the value from before it.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

static int next(int *p) { return (*p)++; }

int main() {
    int n = Frama_C_interval(0, 9), was = next(&n);
    assert(n == was + 1); // proved
}
