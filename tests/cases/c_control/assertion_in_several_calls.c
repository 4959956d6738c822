// An assertion is violated if any one call breaks it.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

static void limit(int v) { assert(v < 3); } // violated

int main() {
    limit(1);
    limit(Frama_C_interval(0, 3));
    limit(2);
}
