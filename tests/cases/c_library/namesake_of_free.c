// A function with a library's name and another type is not the library's.
// run: check
#include <assert.h>

int free(int *, int);

int main() {
    int n = 0;
    free(&n, 1);
    assert(n == 0); // violated
}
