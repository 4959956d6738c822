// A variadic function may write through its extra arguments.
// run: check
#include <assert.h>
#include <stdarg.h>

static void set(int n, ...) {
    va_list l;
    va_start(l, n);
    *va_arg(l, int *) = n;
    va_end(l);
}

int main() {
    int x = 0;
    set(1, &x);
    assert(x == 0); // unknown
}
