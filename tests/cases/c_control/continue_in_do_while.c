// In a do loop, continue goes to the test.
// run: check
#include <assert.h>

int main() {
    int n = 0;
    do {
        n++;
        if (n < 5) continue;
        break;
    } while (n < 3);
    assert(n <= 5); // proved
    assert(n != 3); // violated
}
