// Another arithmetic folds no constant in the declared one.
// run: check --arith real
// run: check
#include <assert.h>

int main() {
    assert(0.1 + 0.2 == 0.3); // proved, violated
}
