// A fixed-point filter with two poles is bounded.
// run: check
#include <assert.h>
#include <stdint.h>

int16_t adc(void);

int main() {
    int16_t y1 = 0, y2 = 0;
    while (1) {
        int16_t y = (4424 * (adc() / 2) + 18727 * y1 - 6763 * y2) >> 14;
        y2 = y1;
        y1 = y;
        assert(y < 20000); // proved
    }
}
