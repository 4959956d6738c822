// An exception that nothing catches ends the run.
// run: check
#include <cassert>
#include "__fc_builtin.h"

int main() {
    int n = Frama_C_interval(0, 9);
    if (n > 5) throw 1;
    assert(n <= 5); // proved
}
