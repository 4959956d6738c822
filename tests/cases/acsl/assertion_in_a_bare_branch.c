// An assertion in a branch without braces leaves the branch as it is.
// run: check
#include <assert.h>

int main() {
    int x = 1;
    if (x) /*@ assert x == 1; */ x = 2; // proved
    else x = 3;
    assert(x == 2); // proved
}
