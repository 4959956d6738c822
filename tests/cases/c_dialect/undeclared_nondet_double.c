// An undeclared __VERIFIER_nondet_double gives a double.
// run: check
#include <assert.h>

int main() {
    double x = __VERIFIER_nondet_double();
    if (x > 0 && x < 1) assert(x > 0.5); // violated
}
