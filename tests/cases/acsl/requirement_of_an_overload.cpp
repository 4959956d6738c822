// A requirement is not about another overload.
// run: check
#include <cassert>

/*@ requires n > 0; */
void f(long n);

void f(int n) { assert(n > 0); } // unknown
