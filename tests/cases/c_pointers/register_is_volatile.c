// A volatile register need not hold what was written to it.
// run: check
#include <assert.h>
#include <stdint.h>

int main() {
    while (1) {
        *(volatile uint32_t *)0x4000 = 0;
        assert(*(volatile uint32_t *)0x4000 == 0); // violated
    }
}
