// A goto backwards makes a loop.
// run: check
#include <assert.h>

int main() {
    int n = 0;
top:
    n += 2;
    if (n < 10) goto top;
    assert(n >= 10 && n < 12); // proved
    assert(n != 10); // violated
}
