// An enumeration without a negative member is unsigned.
// run: check
#include <assert.h>

enum e { A, B = 5, C };

int main() {
    enum e x = A;
    assert(C == 6); // proved
    assert(x - 1 > 0); // proved
}
