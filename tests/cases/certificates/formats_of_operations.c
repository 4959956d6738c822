// A condition is shown with the formats of its operations.
// run: check
// verify: (double)x + 3 > x
// verify: x * 0.5f < 2
#include <assert.h>

short in(void);

int main(void) {
    float x = in();
    assert((double)x + 3 > x); // proved
    assert(x * 0.5f < 2e4); // proved
}
