// A call of lgamma may change signgam.
// run: check
#include <assert.h>
#include <math.h>
#include "__fc_builtin.h"

int main() {
    signgam = 1;
    lgamma(Frama_C_double_interval(-1, 0));
    assert(signgam == 1); // unknown
}
