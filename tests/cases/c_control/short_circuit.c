// The right side of || is evaluated only where the left is false.
// run: check
#include <assert.h>

void reach_error(void);

int main() {
    int n = 0;
    if (n) reach_error(); // proved
    if (n++ || n++ > 5) n = 0;
    assert(n == 2); // proved
}
