// A division behind || is guarded, and a statement expression has its last value.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int n = Frama_C_interval(0, 5);
    assert(n == 0 || 10 % n < 5); // proved
    assert(({ // proved
               int t = n;
               t * 2;
           }) <= 10);
}
