// A requirement is not about a namesake in another namespace.
// run: check
#include <cassert>

namespace in {
/*@ requires n > 0; */
int f(int n) { return n; }
}

void f(int n) { assert(n > 0); } // violated
