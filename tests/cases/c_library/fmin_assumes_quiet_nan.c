// A NaN is dropped by fminf only if it is quiet, which is listed.
// run: check
// assumes: signalling NaN
#include <assert.h>
#include <math.h>

float f(void);

int main() {
    assert(fminf(f(), 1) <= 1); // proved
}
