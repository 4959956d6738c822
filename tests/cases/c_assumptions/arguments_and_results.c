// What can go wrong in an argument or a result is listed, though the value is not used.
// run: check
#include <assert.h>

void flag(int), level(float);

int f(int a, int b) {
    assert(1); // proved
    flag(a / b > 0); // assumes: by zero...$LINE
    level(a + 1); // assumes: overflow...$LINE
    return a * b; // assumes: overflow...$LINE
}
