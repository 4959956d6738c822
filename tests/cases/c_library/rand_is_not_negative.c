// A call of rand returns any number from zero up.
// run: check
#include <assert.h>

int rand(void);

int main() {
    assert(rand() >= 0); // proved
    assert(rand() > 0); // violated
}
