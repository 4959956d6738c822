// A target brings its sizes and the sign of char, and needs no library.
// run: check --target avr
// run: check --target msp430
// run: check --target thumbv7em-none-eabihf
// run: check --target riscv32

// run: check --target powerpc
// exit: 2
// stderr: big-endian

// run: check --target nonsense
// exit: 2
// stderr: unknown target triple
#include <assert.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    char c;
    memset(&c, 255, 1);
    assert(sizeof(int) == 4 && fabs(-1.0) == abs(-1)); // violated, violated, proved, proved
    assert(c < 0); // proved, proved, violated, violated
}
