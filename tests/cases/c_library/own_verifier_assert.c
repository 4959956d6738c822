// A program's own __VERIFIER_assert is both judged and run.
// run: check
#include <assert.h>

static int failures;

void __VERIFIER_assert(int ok) { failures += !ok; }

int main() {
    __VERIFIER_assert(0); // violated
    assert(failures == 1); // proved
}
