// A function without a body may write what it is given, and no other local.
// run: check
#include <assert.h>

void f(int *);

int main() {
    int x = 0, y = 0;
    f(&x);
    assert(x == 0); // violated
    assert(y == 0); // proved
}
