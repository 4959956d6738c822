// Real arithmetic turns rounding off and says so, and integers still truncate.
// run: check --arith real
// json: /assumptions/0 has exact reals
#include <assert.h>

int main() {
    float x = 0.1f;
    assert(10 * x == 1 && x == 0.1); // proved
    assert(7 / 2 == 3); // proved
}
