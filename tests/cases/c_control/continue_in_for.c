// In a for loop, continue goes to the step.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int n = 0;
    for (int i = 0; i < 100; i++) {
        if (Frama_C_interval(0, 1)) continue;
        n++;
    }
    assert(n <= 100); // proved
    assert(n < 100); // violated
}
