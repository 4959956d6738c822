// A copy in a union keeps its value when the original changes.
// run: check
#include <assert.h>

int main() {
    union {
        int i;
    } u;

    int n = 0;
    u.i = n;
    while (n < 9) {
        assert(u.i <= n); // proved
        u.i = n;
        n++;
        assert(u.i == n); // violated
    }
}
