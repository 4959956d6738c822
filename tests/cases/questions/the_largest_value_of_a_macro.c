// The file's own definition gives way. 327 * 100 fits in 16 bits, and 328 * 100 does not.
// run: check --largest GAIN=1,1000
// json: /largest/proved in 327
// json: /largest/violated in 328
// verify: GAIN is 327
#include <assert.h>

int Frama_C_interval(int, int);

#define GAIN 500

int main(void) {
    int y = GAIN * Frama_C_interval(-100, 100);
    assert(y <= 32767); // proved
}
