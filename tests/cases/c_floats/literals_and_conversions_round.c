// Literals and conversions round to their types.
// run: check
#include <assert.h>

int main() {
    float x = 0.1f;
    assert(x == 0.1); // violated
    assert((float)16777217 == 16777216); // proved
    assert((int)-1.5 == -1); // proved
}
