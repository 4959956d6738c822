// Two samples at full scale break the claim, so no invariant is looked for.
// run: check -vv
// stderr: searching for a run that breaks a claim
// not stderr: line ...: 
#include <assert.h>
#include <stdint.h>
int16_t adc(void);
int main(void) {
    int32_t x1 = 0, y1 = 0, y2 = 0;
    for (;;) {
        int32_t x = adc();
        int64_t y = ((int64_t)15000 * (x - x1) + (int64_t)31000 * y1 - (int64_t)14800 * y2) >> 14;
        assert(-32768 <= y && y <= 32767); // violated
        x1 = x; y2 = y1; y1 = (int32_t)y;
    }
}
