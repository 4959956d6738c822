// Functions need no declaration, and main may have any parameters.
// run: check
#include <assert.h>

int main(int n, int m) {
    assume(n > m);
    assert(n - 1 >= m || undeclared()); // proved
}
