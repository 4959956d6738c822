// The requirement of a function that is called does not restrict its caller.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

/*@ requires v > 0; */
static int g(int v) { return v; }

int main() {
    assert(g(Frama_C_interval(0, 1)) > 0); // violated
}
