// Otherwise a misspelt name would be proved at its highest value.
// run: check --largest GIAN=1,1000
// exit: 2
// stderr: GIAN
#include <assert.h>

int Frama_C_interval(int, int);

#define GAIN 5

int main(void) {
    assert(GAIN * Frama_C_interval(-100, 100) <= 32767);
}
