// No run counts as a violation where a requirement could not be read.
// run: check
#include <assert.h>

/*@ requires \forall integer k; x > k * k - k * k; */
void f(int x) {
    while (x < 9) {
        assert(x > 0); // unknown
        x++;
    }
}
