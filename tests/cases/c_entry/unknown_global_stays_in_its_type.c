// A global of unknown value stays within its type.
// run: check
#include <assert.h>
#include <stdint.h>

int8_t step;

void run(void) {
    int level = 0;
    while (1) {
        level = level / 2 + step;
        assert(level < 300); // proved
        assert(level < 100); // violated
    }
}
