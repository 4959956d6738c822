// A signed bit-field wraps, and leaves its neighbour alone.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

struct {
    int a : 4;
    unsigned b : 4;
} s;

int main() {
    s.b = 9;
    s.a = Frama_C_interval(0, 8);
    assert(s.b == 9); // proved
    assert(s.a >= 0); // violated
}
