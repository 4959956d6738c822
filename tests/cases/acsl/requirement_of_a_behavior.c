// The requirement of one behavior does not hold for every call.
// run: check
#include <assert.h>

/*@ behavior big: assumes x > 9; requires x > 20; */
void f(int x) {
    while (1) assert(x > 20); // violated
}
