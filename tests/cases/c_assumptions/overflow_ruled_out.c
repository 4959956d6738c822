// Overflow is not assumed absent where the ranges show that it is.
// run: check
// not assumes: overflow
#include <assert.h>

int main() {
    int n = 0, m = 0;
    while (n < 9) {
        n++;
        m += 2;
    }
    assert(m * 100 < 2000); // proved
}
