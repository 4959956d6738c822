// The builtin isinf gives 1 for either infinity, and the library's gives its sign.
// run: check
#include <assert.h>
#include <math.h>

int main() {
    assert(__builtin_isinf(-INFINITY) == 1); // proved
    assert(isinf(-INFINITY) == -1); // proved
}
