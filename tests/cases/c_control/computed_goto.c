// A computed goto leads to each label that it may name.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    void *to[] = {&&a, &&b};
    int n = 0;
    goto *to[Frama_C_interval(0, 1)];
a:
    n++;
b:
    assert(n <= 1); // proved
    assert(n == 1); // violated
}
