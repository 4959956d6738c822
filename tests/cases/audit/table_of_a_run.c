// The table of a run has its inputs first, exact integers, no constants, and a row's iteration.
// run: check
// stdout: at iteration 2 (
// stdout: iteration...sample...sum
// stdout: 2...-8388608...-25165824
// not stdout: gain
#include <assert.h>
int Frama_C_interval(int, int);
int gain = 1;
int main(void) {
    for (int sum = 0;;) {
        int sample = Frama_C_interval(-8388608, 8388607);
        sum += gain * sample;
        for (int twice = 0; twice < 2; twice++) assert(sum > -25165824); // violated
    }
}
